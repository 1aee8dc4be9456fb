package lsp

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"

	"github.com/psa-lang/psac/lang"
)

// message is a JSON-RPC request, notification or response.
type message struct {
	Version string          `json:"jsonrpc"`
	ID      json.RawMessage `json:"id,omitempty"`
	Method  string          `json:"method,omitempty"`
	Params  json.RawMessage `json:"params,omitempty"`
	Result  json.RawMessage `json:"result,omitempty"`
	Error   *rpcError       `json:"error,omitempty"`
}

type errorCode int

const (
	parseError      errorCode = -32700
	invalidRequest  errorCode = -32600
	methodNotFound  errorCode = -32601
	invalidParams   errorCode = -32602
	internalError   errorCode = -32603
	notInitialized  errorCode = -32002
	requestCanceled errorCode = -32800
	contentModified errorCode = -32801
	requestFailed   errorCode = -32803
)

type rpcError struct {
	Code    errorCode `json:"code"`
	Message string    `json:"message"`
}

func (e *rpcError) Error() string { return e.Message }

// readFrame returns the body of the next message, or io.EOF between two.
func readFrame(in *bufio.Reader) ([]byte, error) {
	const maxFrame = 2 * lang.MaxFileSize // a file, escaped
	length := int64(-1)
	for first := true; ; first = false {
		line, err := in.ReadSlice('\n')
		if first && len(line) == 0 && errors.Is(err, io.EOF) {
			return nil, io.EOF
		}
		header := strings.TrimSpace(string(line))
		if err == nil && header == "" && length >= 0 {
			break
		}
		name, value, isHeader := strings.Cut(header, ":")
		if err != nil || !isHeader {
			return nil, errors.New("expected a Content-Length header: psac lsp is for an editor to start")
		}
		if strings.EqualFold(name, "Content-Length") {
			if length, err = strconv.ParseInt(strings.TrimSpace(value), 10, 64); err != nil || length < 0 || length > maxFrame {
				return nil, fmt.Errorf("the length of a message must be from 0 to %d, not %q", maxFrame, strings.TrimSpace(value))
			}
		}
	}
	body, err := io.ReadAll(io.LimitReader(in, length))
	if err == nil && int64(len(body)) < length {
		err = errors.New("the input ends inside a message")
	}
	return body, err
}

// sender writes whole messages, from any goroutine.
type sender struct {
	mutex    sync.Mutex
	out      io.Writer
	requests int
}

// send ignores a failure: an editor that has gone closes the input too.
func (s *sender) send(m message) {
	m.Version = "2.0"
	body := encode(m)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	_, _ = fmt.Fprintf(s.out, "Content-Length: %d\r\n\r\n%s", len(body), body)
}

func (s *sender) notify(method string, params json.RawMessage) {
	s.send(message{Method: method, Params: params})
}

// request asks for something whose answer does not matter.
func (s *sender) request(method string, params json.RawMessage) {
	s.mutex.Lock()
	s.requests++
	id := s.requests
	s.mutex.Unlock()
	s.send(message{ID: encode(id), Method: method, Params: params})
}

func (s *sender) log(text string) {
	const warning = 2
	s.notify("window/logMessage", encode(logMessage{warning, text}))
}

func encode[T any](value T) json.RawMessage {
	data, _ := json.Marshal(value) // the protocol's types hold nothing that can fail
	return data
}

func decode[T any](data json.RawMessage) (value T, err error) {
	if err := json.Unmarshal(data, &value); err != nil {
		return value, &rpcError{invalidParams, err.Error()}
	}
	return value, nil
}
