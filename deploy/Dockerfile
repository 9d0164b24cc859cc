# Build from the repository's root:
#   docker build -f deploy/Dockerfile -t tdht-node .
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
ARG TARGETOS TARGETARCH
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath -ldflags=-s -o /out/bin/tdht-node ./cmd/tdht-node \
	&& mkdir /out/data

FROM scratch
COPY --from=build /out/bin/ /usr/local/bin/
COPY --from=build --chown=65532:65532 /out/data /data
USER 65532:65532
ENV PATH=/usr/local/bin TDHT_DIR=/data
VOLUME /data
EXPOSE 4001/udp 4001/tcp
HEALTHCHECK CMD ["tdht-node", "status"]
ENTRYPOINT ["tdht-node"]
CMD ["run", "--listen", "/ip4/0.0.0.0/udp/4001/quic-v1", "--listen", "/ip4/0.0.0.0/tcp/4001"]
