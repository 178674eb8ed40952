apiVersion: apps/v1
kind: Deployment
metadata:
  name: offer-engine-worker
spec:
  replicas: 2
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: offer-engine
      app.kubernetes.io/component: worker
  template:
    metadata:
      labels: *labels
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8000"}
    spec:
      automountServiceAccountToken: false
      # Otherwise Kubernetes sets variables named OFFER_ENGINE_* after the Service.
      enableServiceLinks: false
      # Longer than the drain, so that running jobs finish or are handed back.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector: {matchLabels: *labels}
      containers:
        - name: worker
          image: offer-engine:1.0.0
          args: [worker, --host, 0.0.0.0, --port, "8000"]
          ports: [{name: http, containerPort: 8000}]
          envFrom:
            - secretRef: {name: offer-engine-store}
          env:
            - {name: OFFER_ENGINE_WORKERS, value: "1"}
            # Below the limit of the container, so that a job that is too large fails alone.
            - {name: OFFER_ENGINE_JOB_MEMORY_LIMIT_MIB, value: "5120"}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 90
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: {cpu: "2", memory: 8Gi}
            limits: {memory: 8Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
      volumes:
        # Working copies of files. The files themselves are in S3.
        - {name: data, emptyDir: {sizeLimit: 32Gi}}
        - {name: tmp, emptyDir: {sizeLimit: 1Gi}}
