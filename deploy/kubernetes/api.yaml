apiVersion: apps/v1
kind: Deployment
metadata:
  name: offer-engine-api
spec:
  replicas: 2
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: offer-engine
      app.kubernetes.io/component: api
  template:
    metadata:
      labels: *labels
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8000"}
    spec:
      automountServiceAccountToken: false
      # Otherwise Kubernetes sets variables named OFFER_ENGINE_* after the Service.
      enableServiceLinks: false
      # Longer than the drain, so that requests in flight are answered.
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
        - name: api
          image: offer-engine:1.0.0
          args: [serve, --host, 0.0.0.0, --port, "8000"]
          ports: [{name: http, containerPort: 8000}]
          envFrom:
            - secretRef: {name: offer-engine-store}
            - secretRef: {name: offer-engine-keys}
          env:
            - {name: OFFER_ENGINE_WORKERS, value: "0"}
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
          lifecycle:
            # Keeps serving until the Service has stopped sending requests here.
            preStop: {exec: {command: [sleep, "5"]}}
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 4Gi}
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
---
apiVersion: v1
kind: Service
metadata:
  name: offer-engine
spec:
  selector:
    app.kubernetes.io/name: offer-engine
    app.kubernetes.io/component: api
  ports: [{name: http, port: 80, targetPort: http}]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: offer-engine-api
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: offer-engine
      app.kubernetes.io/component: api
