apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [api.yaml, worker.yaml]
# Set newName to where you pushed the image.
images:
  - {name: offer-engine, newName: offer-engine, newTag: 1.0.0}
