apiVersion: apps/v1
kind: Deployment
metadata:
  name: tensorbit
spec:
  # The autoscaler sets the number of replicas.
  selector:
    matchLabels: {app.kubernetes.io/name: tensorbit}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app.kubernetes.io/name: tensorbit}
    spec:
      automountServiceAccountToken: false
      # Otherwise the Service's name would bring TENSORBIT_* variables of its own.
      enableServiceLinks: false
      # Keep this above the pause before stopping and TENSORBIT_GRACE together.
      terminationGracePeriodSeconds: 90
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: tensorbit}
      containers:
        - name: tensorbit
          image: tensorbit
          workingDir: /
          ports:
            - {name: http, containerPort: 8080}
          envFrom:
            - secretRef: {name: tensorbit}
          env:
            # These two follow the resources below.
            - {name: TENSORBIT_WORKERS, value: "2"}
            - {name: TENSORBIT_TOTAL_MEMORY, value: 2560M}
            - {name: TENSORBIT_GRACE, value: 60s}
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          # Not /readyz: a restart would not bring the database back, and would lose unsaved results.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            # The Service needs a moment to stop sending requests here.
            preStop:
              exec:
                command: [sleep, "5"]
