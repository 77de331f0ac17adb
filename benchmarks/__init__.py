"""Speed and memory, measured over real sockets. `make bench` runs it all."""
