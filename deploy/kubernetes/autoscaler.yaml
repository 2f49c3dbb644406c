apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: tensorbit
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: tensorbit}
  minReplicas: 2
  # At 10 connections each, these and one more during an update fit PostgreSQL's default of 100.
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
  behavior:
    # A job that outlasts the grace period starts again elsewhere, so shrink slowly.
    scaleDown:
      stabilizationWindowSeconds: 600
