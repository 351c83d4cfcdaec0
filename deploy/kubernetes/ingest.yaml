apiVersion: apps/v1
kind: StatefulSet
metadata: {name: ingest}
spec:
  serviceName: ingest
  replicas: 2
  selector: {matchLabels: {app.kubernetes.io/name: vigie-ingest}}
  template:
    metadata:
      labels: {app.kubernetes.io/name: vigie-ingest}
    spec:
      containers:
        - name: vigie
          command: [ingest]
          resources: {requests: {cpu: "500m", memory: 512Mi}, limits: {memory: 512Mi}}
---
apiVersion: v1
kind: Service
metadata: {name: ingest}
spec:
  selector: {app.kubernetes.io/name: vigie-ingest}
  ports: [{name: http, port: 8080}]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: ingest}
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app.kubernetes.io/name: vigie-ingest}}
