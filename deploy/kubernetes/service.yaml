apiVersion: v1
kind: Service
metadata:
  name: tensorbit
spec:
  selector: {app.kubernetes.io/name: tensorbit}
  ports:
    - {name: http, port: 8080, targetPort: http}
