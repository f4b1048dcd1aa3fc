// Package qna predicts waiting in open networks of queues.
package qna
