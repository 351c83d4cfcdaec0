# From the repository's root: docker build -f deploy/Dockerfile -t vigie .
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH VERSION=devel
RUN CGO_ENABLED=0 GOARCH=$TARGETARCH go build -trimpath -ldflags "-s -w -X github.com/vigie-pricing/vigie/internal/program.release=$VERSION" -o /out/ ./cmd/... \
    && mkdir /data

# The binaries link the C library's loader, so "static" will not do.
FROM gcr.io/distroless/base-debian12:nonroot
COPY --from=build /out/ /usr/local/bin/
COPY --from=build --chown=65532:65532 /data /data
USER 65532:65532
EXPOSE 8080
CMD ["vigie", "version"]
