# docker compose up -d --build
# As it stands it reaches no pin. Take the # off the lines for your driver; docs/install.md has more.
services:
  pixeld:
    build: .
    image: localhost/pixeld
    restart: unless-stopped
    network_mode: host # multicast, broadcast and discovery do not cross a bridge network
    init: true
    read_only: true
    volumes:
      - config:/etc/pixeld
      - state:/var/lib/pixeld
    logging:
      driver: json-file
      options:
        max-size: 5m
    cap_drop:
      - ALL
    cap_add:
      - NET_BIND_SERVICE # the page on port 80
      # - SYS_RAWIO # ws281x
    security_opt:
      - no-new-privileges:true
      # - systempaths=unconfined # ws281x, pio, dpi, auto: they read the board's device tree
    # devices: # spi, pio, dpi, ws281x
    #   - /dev/spidev0.0 # spi
    #   - /dev/leds0 # pio
    #   - /dev/dri # dpi
    #   - /dev/mem # ws281x
    #   - /dev/vcio # ws281x

volumes:
  config:
  state:
