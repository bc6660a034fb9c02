# From the top of the repository: docker build -f deploy/Dockerfile -t wellgate .
FROM rust:1.95-bookworm AS build
WORKDIR /src
COPY . .
RUN cargo build --release --locked

FROM gcr.io/distroless/cc-debian12:nonroot
COPY --from=build /src/target/release/wellgate /usr/local/bin/wellgate
ENV WELLGATE_LISTEN=0.0.0.0:8080
# OCCI tags are kept here, unless Redis has them.
WORKDIR /home/nonroot
EXPOSE 8080
ENTRYPOINT ["/usr/local/bin/wellgate"]
CMD ["serve"]
