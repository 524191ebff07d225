// The few calls of TFLite Micro that an export makes, handed on to the test, which has the real interpreter.
#pragma once
#include <stddef.h>
#include <stdint.h>

enum TfLiteStatus { kTfLiteOk, kTfLiteError };
struct TfLiteTensor { union { int8_t *int8; } data; };

extern "C" {
int (*on_allocate)(const void *model, size_t arena_bytes, unsigned operator_codes);
int (*on_invoke)(const int8_t *input, int8_t *output);
}

namespace tflite {
struct Model;
inline const Model *GetModel(const void *bytes) { return static_cast<const Model *>(bytes); }

struct MicroOpResolver { unsigned codes = 0, count = 0; };

template <unsigned Capacity> struct MicroMutableOpResolver : MicroOpResolver {
    TfLiteStatus AddConv2D() { return add(3); }
    TfLiteStatus AddDepthwiseConv2D() { return add(4); }
    TfLiteStatus AddMaxPool2D() { return add(17); }
    TfLiteStatus add(unsigned code) { return codes |= 1u << code, ++count > Capacity ? kTfLiteError : kTfLiteOk; }
};

class MicroInterpreter {
  public:
    MicroInterpreter(const Model *model, const MicroOpResolver &resolver, uint8_t *arena, size_t size)
        : model_(model), codes_(resolver.codes), size_(size), input_{{(int8_t *)arena}}, output_{{scores_}} {}
    TfLiteStatus AllocateTensors() { return on_allocate(model_, size_, codes_) ? kTfLiteOk : kTfLiteError; }
    TfLiteStatus Invoke() { return on_invoke(input_.data.int8, scores_) ? kTfLiteOk : kTfLiteError; }
    TfLiteTensor *input(size_t) { return &input_; }
    TfLiteTensor *output(size_t) { return &output_; }

  private:
    const Model *model_;
    unsigned codes_;
    size_t size_;
    int8_t scores_[64];
    TfLiteTensor input_, output_;
};
}
