# Copy this to secret.yaml and fill it in, or have your secret manager make the same two Secrets.
apiVersion: v1
kind: Secret
metadata:
  name: offer-engine-store
stringData:
  OFFER_ENGINE_DATABASE_URL: postgresql://USER:PASSWORD@HOST/NAME?sslmode=require
  OFFER_ENGINE_FILES_URL: s3://BUCKET/PREFIX
  # Leave these out where pods get a role. For other S3-compatible storage, add AWS_ENDPOINT_URL.
  AWS_ACCESS_KEY_ID: ""
  AWS_SECRET_ACCESS_KEY: ""
---
apiVersion: v1
kind: Secret
metadata:
  name: offer-engine-keys
stringData:
  # Comma-separated. Make each with `openssl rand -hex 32`.
  OFFER_ENGINE_API_KEYS: ""
