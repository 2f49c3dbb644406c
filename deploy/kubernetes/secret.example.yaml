# Fill in a copy, and keep that out of version control.
apiVersion: v1
kind: Secret
metadata:
  name: tensorbit
stringData:
  TENSORBIT_STORE: postgresql://tensorbit@db.example/tensorbit?sslmode=require
  PGPASSWORD: change-me
