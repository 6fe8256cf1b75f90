package solver

// queue is a binary heap of the open nodes, the least bound first. Through
// container/heap each node would be allocated.
type queue []node

func (q *queue) add(n node) {
	*q = append(*q, n)
	heap := *q
	for i := len(heap) - 1; i > 0 && heap[i].bound < heap[(i-1)/2].bound; i = (i - 1) / 2 {
		heap[i], heap[(i-1)/2] = heap[(i-1)/2], heap[i]
	}
}

func (q *queue) take() node {
	heap := *q
	first, last := heap[0], len(heap)-1
	heap[0], *q = heap[last], heap[:last]
	for i, child := 0, 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && heap[child+1].bound < heap[child].bound {
			child++
		}
		if heap[i].bound <= heap[child].bound {
			break
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
	return first
}
