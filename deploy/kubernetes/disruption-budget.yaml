apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tensorbit
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: tensorbit}
