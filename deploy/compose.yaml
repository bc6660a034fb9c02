# nginx in front of two gateways that share their locks through Redis.
#
# Put a certificate and its key in deploy/secrets/ as tls.crt and tls.key, then:
#   UPSTREAM=https://store.example/witsml PUBLIC_URL=https://wells.example docker compose up
name: wellgate

x-gateway: &gateway
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  environment:
    WELLGATE_UPSTREAM: ${UPSTREAM:?the address of the store}
    WELLGATE_PUBLIC_URL: ${PUBLIC_URL:?the address that clients use}
    WELLGATE_REDIS: redis://redis:6379
    # Only nginx can reach the gateways, from a private address that Docker chooses.
    WELLGATE_TRUSTED_PROXY: 172.16.0.0/12,192.168.0.0/16
    WELLGATE_LOG_FORMAT: json
  depends_on: [redis]
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped
  # Longer than --drain-timeout, so that no write is cut off.
  stop_grace_period: 70s

services:
  gateway-1: *gateway
  gateway-2: *gateway

  redis:
    image: redis:7-alpine
    # Locks must never be evicted, and OCCI tags must outlive a restart.
    command: [redis-server, --appendonly, "yes", --maxmemory-policy, noeviction]
    volumes: [redis:/data]
    restart: unless-stopped

  nginx:
    image: nginx:1.27-alpine
    ports: ["443:8443"]
    volumes:
      - ./nginx.conf:/etc/nginx/nginx.conf:ro
      - ./secrets:/etc/nginx/secrets:ro
    depends_on: [gateway-1, gateway-2]
    restart: unless-stopped

volumes:
  redis:
