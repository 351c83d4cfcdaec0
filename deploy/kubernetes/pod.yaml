# What the three services have in common. Each keeps its pod's name in Kafka's groups, so a restart moves no partition.
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: any}
spec:
  podManagementPolicy: Parallel
  template:
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, runAsUser: 65532, fsGroup: 65532, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: vigie
          image: vigie
          ports: [{name: http, containerPort: 8080}]
          envFrom: [{secretRef: {name: vigie-secrets}}]
          env:
            - {name: VIGIE_CONFIG, value: /etc/vigie/vigie.yaml}
            - {name: VIGIE_INSTANCE_ID, valueFrom: {fieldRef: {fieldPath: metadata.name}}}
            - {name: POD_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /readyz, port: http}, periodSeconds: 5}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: settings, mountPath: /etc/vigie, readOnly: true}
            - {name: tokens, mountPath: /etc/vigie-tokens, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: settings, configMap: {name: vigie}}
        - {name: tokens, secret: {secretName: vigie-tokens}}
        - {name: tmp, emptyDir: {}}
