"""The web page and its API. `site` is the way in: it loads the web stack after first light."""
