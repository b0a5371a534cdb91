/* A Raspberry Pi for LD_PRELOAD: enough of one for the real rpi_ws281x and for spidev.
 *
 * $FAKEPI is a folder that fakepi.py fills. It stands in for the system files that name the board,
 * and takes the capture: a `struct transfer` and its bytes for each transfer, copied at wire pace.
 */
#define _GNU_SOURCE
#undef _FORTIFY_SOURCE
#undef _FILE_OFFSET_BITS
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/spi/spidev.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#define REAL(name) ({ static __typeof__(&name) real; if (!real) real = dlsym(RTLD_NEXT, #name); real; })
#define WORD(address) (*(volatile uint32_t *)(memory + (address)))
#define REGISTER(offset) WORD(peripherals + (offset))
#define DMA_STATUS(channel) REGISTER(0x7000 + 0x100 * (channel))
#define PHYSICAL(bus) ((bus) & 0x3FFFFFFF)
#define MAX_FD 1024

enum { PCM_CLOCK = 0x101098, PWM_CLOCK = 0x1010A0, PCM_STATUS = 0x203000, GPIO_SELECT = 0x200000 };
enum { DMA_ACTIVE = 1, DMA_ABOUT_TO_START = 6, DMA_ERROR = 1 << 8 };
enum kind { SPI = 0, PCM = 2, PWM = 5 }; /* the last two as a DMA control block names them */
enum device { OTHER, MAILBOX, SPIDEV };

struct transfer {
    double start, end, symbol_seconds;
    uint32_t kind, size, pid, dma, pin_functions[3], unused;
};

static uint8_t *memory;
static int memory_fd = -1;
static uint32_t peripherals;
static struct { enum device device; uint32_t hz; } files[MAX_FD];

/* ---- The folder ---- */

static const char *in_folder(char *buffer, const char *name) {
    snprintf(buffer, PATH_MAX, "%s/%s", getenv("FAKEPI"), name);
    return buffer;
}

static double setting(const char *name) { /* 0 when the file is not there */
    char path[PATH_MAX];
    double value = 0;
    FILE *file = REAL(fopen)(in_folder(path, name), "r");
    if (file) {
        if (fscanf(file, "%lf", &value) != 1) value = 0;
        fclose(file);
    }
    return value;
}

static int starts_with(const char *text, const char *prefix) { return !strncmp(text, prefix, strlen(prefix)); }

static const char *redirect(char *buffer, const char *path) {
    int faked = !strcmp(path, "/proc/cpuinfo") || starts_with(path, "/proc/device-tree/") ||
                starts_with(path, "/sys/module/spidev/");
    return faked ? in_folder(buffer, path) : path;
}

static void record(struct transfer *transfer, const void *bytes) {
    char path[PATH_MAX];
    struct iovec parts[] = {{transfer, sizeof *transfer}, {(void *)bytes, transfer->size}};
    int fd = REAL(open)(in_folder(path, "capture"), O_WRONLY | O_APPEND | O_CLOEXEC);
    transfer->pid = getpid();
    if (writev(fd, parts, 2) < 0) perror("fake Pi: capture");
    REAL(close)(fd);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

static void sleep_until(double when) {
    struct timespec time = {(time_t)when, (long)((when - (time_t)when) * 1e9)};
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL) == EINTR) {}
}

/* ---- The DMA engine ---- */

static pthread_mutex_t engine = PTHREAD_MUTEX_INITIALIZER;
static sem_t wake;
static struct transfer flight;
static enum { IDLE, ARMED, RUNNING } state;
static uint32_t source, copied, words[1 << 16];

static void begin_transfer(void) {
    uint32_t block = PHYSICAL(REGISTER(0x7004 + 0x100 * flight.dma));
    flight.kind = WORD(block) >> 16 & 31;
    flight.size = WORD(block + 12) & 0xFFFF; /* all that a "lite" channel's counter holds */
    source = PHYSICAL(WORD(block + 4));
    uint32_t divider = REGISTER((flight.kind == PWM ? PWM_CLOCK : PCM_CLOCK) + 4) >> 12 & 0xFFF;
    flight.symbol_seconds = divider / setting("oscillator");
    flight.end = flight.start + flight.size * 8 / (flight.kind == PWM ? 2 : 1) * flight.symbol_seconds;
    for (int i = 0; i < 3; i++) flight.pin_functions[i] = REGISTER(GPIO_SELECT + 4 * i);
    copied = 0;
    state = RUNNING;
    if (setting("dma_error")) DMA_STATUS(flight.dma) |= DMA_ERROR, state = IDLE;
    if (setting("hang")) state = IDLE;
}

/* Take the words that the wire has needed by now. Gives the time to look again, or 0 when idle. */
static double advance(void) {
    pthread_mutex_lock(&engine);
    if (state == ARMED && DMA_STATUS(flight.dma) & DMA_ACTIVE) begin_transfer();
    double time = now(), next = state == ARMED ? time + 100e-6 : 0;
    if (state == RUNNING) {
        double done = time >= flight.end ? 1 : (time - flight.start) / (flight.end - flight.start);
        for (; copied < done * (flight.size / 4); copied++) words[copied] = WORD(source + 4 * copied);
        if (done < 1) {
            next = time + 2e-3 < flight.end ? time + 2e-3 : flight.end;
        } else {
            state = IDLE;
            record(&flight, words);
            DMA_STATUS(flight.dma) &= ~DMA_ACTIVE;
        }
    }
    pthread_mutex_unlock(&engine);
    return next;
}

static void *run_engine(void *unused) {
    for (;;) {
        sem_wait(&wake);
        for (double next; (next = advance());) sleep_until(next);
    }
    return unused;
}

static int open_memory(void) {
    if (setting("deny_memory")) return errno = EACCES, -1;
    if (memory_fd < 0) {
        pthread_t thread;
        peripherals = setting("peripherals");
        memory_fd = memfd_create("fake-pi-memory", MFD_CLOEXEC);
        if (ftruncate(memory_fd, 1LL << 32)) abort();
        memory = mmap(NULL, 1LL << 32, PROT_READ | PROT_WRITE, MAP_SHARED, memory_fd, 0);
        sem_init(&wake, 0, 0);
        pthread_create(&thread, NULL, run_engine, NULL);
    }
    return dup(memory_fd);
}

/* The library sleeps after each step, so this is where the hardware reacts. */
int usleep(useconds_t microseconds) {
    int result = REAL(usleep)(microseconds);
    if (!memory) return result;
    for (uint32_t clock = PCM_CLOCK; clock <= PWM_CLOCK; clock += 8) /* busy follows enable */
        REGISTER(clock) = (REGISTER(clock) & ~0x80) | (REGISTER(clock) & 0x10) << 3;
    REGISTER(PCM_STATUS) |= 1 << 21; /* the FIFO is empty */
    advance();
    for (int channel = 0; channel < 15; channel++) {
        if (DMA_STATUS(channel) != DMA_ABOUT_TO_START) continue;
        pthread_mutex_lock(&engine);
        flight.dma = channel, flight.start = now(), state = ARMED;
        pthread_mutex_unlock(&engine);
        sem_post(&wake);
    }
    return result;
}

/* On 64 bits the library unmaps addresses that it has cut to 32. */
int munmap(void *address, size_t size) {
    return memory && (uintptr_t)address >> 32 == 0 ? 0 : REAL(munmap)(address, size);
}

/* ---- Devices ---- */

static enum device device_of(int fd) { return fd >= 0 && fd < MAX_FD ? files[fd].device : OTHER; }

static int open_device(enum device device) {
    int fd = memfd_create("fake-pi-device", MFD_CLOEXEC);
    if (fd < 0 || fd >= MAX_FD) abort();
    files[fd].device = device, files[fd].hz = 500000;
    return fd;
}

int open(const char *path, int flags, ...) {
    char buffer[PATH_MAX];
    va_list rest;
    va_start(rest, flags);
    int mode = va_arg(rest, int);
    va_end(rest);
    if (!strcmp(path, "/dev/mem") || !strcmp(path, "/dev/gpiomem")) return open_memory();
    if (!strcmp(path, "/dev/vcio")) return open_device(MAILBOX);
    if (starts_with(path, "/dev/spidev"))
        return access(in_folder(buffer, path), F_OK) ? -1 : open_device(SPIDEV);
    return REAL(open)(redirect(buffer, path), flags, mode);
}
int open64(const char *, int, ...) __attribute__((alias("open")));
int __open_2(const char *path, int flags) { return open(path, flags, 0); }
int __open64_2(const char *path, int flags) { return open(path, flags, 0); }

FILE *fopen(const char *path, const char *mode) {
    char buffer[PATH_MAX];
    return REAL(fopen)(redirect(buffer, path), mode);
}
FILE *fopen64(const char *, const char *) __attribute__((alias("fopen")));

int close(int fd) {
    if (device_of(fd)) files[fd].device = OTHER;
    return REAL(close)(fd);
}

int ioctl(int fd, unsigned long request, ...) {
    va_list rest;
    va_start(rest, request);
    uint32_t *argument = va_arg(rest, uint32_t *);
    va_end(rest);
    switch (device_of(fd)) {
    case MAILBOX: /* the tag is word 2 and the answer word 5: allocate, lock, or let go */
        argument[5] = argument[2] == 0x3000C ? 1 : argument[2] == 0x3000D ? 0xD0000000 : 0;
        return 0;
    case SPIDEV:
        if (request == SPI_IOC_WR_MAX_SPEED_HZ) return files[fd].hz = *argument, 0;
        if (request == SPI_IOC_WR_MODE && *(uint8_t *)argument == SPI_MODE_0) return 0;
        if (request == SPI_IOC_WR_BITS_PER_WORD && *(uint8_t *)argument == 8) return 0;
        return errno = EINVAL, -1;
    default:
        return REAL(ioctl)(fd, request, argument);
    }
}

ssize_t write(int fd, const void *bytes, size_t size) {
    if (device_of(fd) != SPIDEV) return REAL(write)(fd, bytes, size);
    struct transfer transfer = {.start = now(), .kind = SPI, .size = size};
    if (size > setting("bufsiz")) return errno = EMSGSIZE, -1;
    uint32_t core = setting("core"), divider = (core + files[fd].hz - 1) / files[fd].hz;
    transfer.symbol_seconds = (double)(divider + divider % 2) / core;
    transfer.end = transfer.start + size * (8 + setting("byte_gap")) * transfer.symbol_seconds;
    sleep_until(transfer.end);
    while (setting("hang")) sleep_until(now() + 0.01);
    record(&transfer, bytes);
    return size;
}
