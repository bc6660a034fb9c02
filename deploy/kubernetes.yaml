# Two gateways and the Redis that holds their locks. Set the image and the two addresses, and put an
# Ingress with TLS in front of the Service `wellgate`.
apiVersion: v1
kind: ConfigMap
metadata:
  name: wellgate
data:
  WELLGATE_UPSTREAM: https://store.example/witsml
  WELLGATE_PUBLIC_URL: https://wells.example
  WELLGATE_REDIS: redis://wellgate-redis:6379
  WELLGATE_LOG_FORMAT: json
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: wellgate
spec:
  replicas: 2
  selector:
    matchLabels: {app: wellgate}
  template:
    metadata:
      labels: {app: wellgate}
    spec:
      # Longer than --drain-timeout and the pause before it, so that no write is cut off.
      terminationGracePeriodSeconds: 75
      automountServiceAccountToken: false
      # The links would set variables such as WELLGATE_PORT.
      enableServiceLinks: false
      containers:
        - name: wellgate
          image: registry.example/wellgate:0.1.0
          envFrom:
            - configMapRef: {name: wellgate}
          ports:
            - {name: http, containerPort: 8080}
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 10
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 10
          lifecycle:
            # Lets the Service stop sending requests before the gateway stops taking them.
            preStop:
              sleep: {seconds: 5}
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 4Gi}
          securityContext:
            runAsNonRoot: true
            runAsUser: 65532
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: wellgate
spec:
  selector: {app: wellgate}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: wellgate-redis
spec:
  replicas: 1
  # Two at once would each hand out the same lock.
  strategy: {type: Recreate}
  selector:
    matchLabels: {app: wellgate-redis}
  template:
    metadata:
      labels: {app: wellgate-redis}
    spec:
      containers:
        - name: redis
          image: redis:7-alpine
          args: [redis-server, --appendonly, "yes", --maxmemory-policy, noeviction]
          ports:
            - {name: redis, containerPort: 6379}
          volumeMounts:
            - {name: data, mountPath: /data}
      volumes:
        - name: data
          persistentVolumeClaim: {claimName: wellgate-redis}
---
# For the definitions of OCCI tags.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: wellgate-redis
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 1Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: wellgate-redis
spec:
  selector: {app: wellgate-redis}
  ports:
    - {name: redis, port: 6379}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: wellgate-redis
spec:
  podSelector:
    matchLabels: {app: wellgate-redis}
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: wellgate}
