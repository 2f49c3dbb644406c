# docs/kubernetes.md explains these. The secret is left out, as each site makes its own.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
  - disruption-budget.yaml
  - autoscaler.yaml
images:
  # Add newName, for wherever the image was pushed.
  - name: tensorbit
    newTag: 0.1.0
