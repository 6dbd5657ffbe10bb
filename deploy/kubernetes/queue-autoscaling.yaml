# Every copy of ingestion reports the same depths, so the queries take their maximum.
# KEDA would take missing depths for empty queues, and stop every transcriber: hence the fallback.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: { name: almanac-worker }
spec:
  scaleTargetRef: { name: almanac-worker }
  minReplicaCount: 1
  maxReplicaCount: 10
  fallback: { failureThreshold: 3, replicas: 1 }
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus.monitoring:9090
        query: sum(max by (queue, state) (almanac_queue_jobs{queue!="transcribe"}))
        ignoreNullValues: 'false'
        # Jobs for each copy.
        threshold: '20'
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: { name: almanac-transcriber }
spec:
  scaleTargetRef: { name: almanac-transcriber }
  minReplicaCount: 0
  maxReplicaCount: 4
  fallback: { failureThreshold: 3, replicas: 1 }
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus.monitoring:9090
        query: sum(max by (queue, state) (almanac_queue_jobs{queue="transcribe"}))
        ignoreNullValues: 'false'
        # Jobs for each copy.
        threshold: '2'
