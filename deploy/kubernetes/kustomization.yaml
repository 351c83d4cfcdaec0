# Kafka and ClickHouse are your own. docs/deployment.md lists the two secrets to create first.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: vigie
resources: [ingest.yaml, pricer.yaml, monitor.yaml]
images:
  - {name: vigie, newName: registry.example.com/vigie, newTag: latest}
configMapGenerator:
  - {name: vigie, files: [vigie.yaml]}
patches:
  - {path: pod.yaml, target: {kind: StatefulSet}}
