apiVersion: apps/v1
kind: StatefulSet
metadata: {name: monitor}
spec:
  serviceName: monitor
  replicas: 2
  selector: {matchLabels: {app.kubernetes.io/name: vigie-monitor}}
  template:
    metadata:
      labels: {app.kubernetes.io/name: vigie-monitor}
    spec:
      containers:
        - name: vigie
          command: [monitor]
          resources: {requests: {cpu: "2", memory: 8Gi}, limits: {memory: 8Gi}}
---
apiVersion: v1
kind: Service
metadata: {name: monitor}
spec:
  selector: {app.kubernetes.io/name: vigie-monitor}
  ports: [{name: http, port: 8080}]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: monitor}
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app.kubernetes.io/name: vigie-monitor}}
