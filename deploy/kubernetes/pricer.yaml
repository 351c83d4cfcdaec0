apiVersion: apps/v1
kind: StatefulSet
metadata: {name: pricer}
spec:
  serviceName: pricer
  replicas: 3
  selector: {matchLabels: {app.kubernetes.io/name: vigie-pricer}}
  template:
    metadata:
      labels: {app.kubernetes.io/name: vigie-pricer}
    spec:
      containers:
        - name: vigie
          command: [pricer, "--advertise=http://$(POD_IP):8080"]
          resources: {requests: {cpu: "2", memory: 1Gi}, limits: {memory: 2Gi}}
          volumeMounts: [{name: state, mountPath: /data}]
  volumeClaimTemplates:
    - metadata: {name: state}
      spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 20Gi}}}
---
apiVersion: v1
kind: Service
metadata: {name: pricer}
spec:
  selector: {app.kubernetes.io/name: vigie-pricer}
  ports: [{name: http, port: 8080}]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: pricer}
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app.kubernetes.io/name: vigie-pricer}}
