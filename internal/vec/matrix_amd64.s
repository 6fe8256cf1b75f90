#include "textflag.h"

// The functions on a matrix keep its first row in SI, the number of rows in CX, the
// number of columns in BX and the stride in DX. They use no fused multiply-add, so
// they round as the functions of matrix.go do.

// CHECK jumps to slow unless AVX can do the work within the length of the matrix, which
// is in R8. It leaves BX and DX in bytes.
#define CHECK \
	CMPB  ·useAVX(SB), $0 \
	JEQ   slow            \
	TESTQ $3, BX          \
	JNE   slow            \
	MOVQ  CX, AX          \
	DECQ  AX              \
	JLT   done            \
	IMULQ DX, AX          \
	JCS   slow            \
	CMPQ  AX, R8          \
	JHI   slow            \
	SUBQ  AX, R8          \
	LEAQ  -1(BX), AX      \
	CMPQ  AX, R8          \
	JCC   slow            \
	SHLQ  $3, BX          \
	SHLQ  $3, DX

// func Products(dst, m []float64, stride int, x []float64)
TEXT ·Products(SB), NOSPLIT, $0-80
	MOVQ dst_len+8(FP), CX
	MOVQ m_len+32(FP), R8
	MOVQ stride+48(FP), DX
	MOVQ x_len+64(FP), BX
	CHECK
	MOVQ    dst_base+0(FP), DI
	MOVQ    m_base+24(FP), SI
	MOVQ    x_base+56(FP), R9
	VMOVUPD (R9), Y4
	LEAQ    (DX)(DX*2), R10
	SUBQ    $4, CX
	JLT     rest

fourRows:
	MOVQ   SI, R8
	VMULPD (R8), Y4, Y0
	VMULPD (R8)(DX*1), Y4, Y1
	VMULPD (R8)(DX*2), Y4, Y2
	VMULPD (R8)(R10*1), Y4, Y3
	MOVQ   $32, AX
	CMPQ   AX, BX
	JEQ    fourSums

fourRowsColumn:
	ADDQ    $32, R8
	VMOVUPD (R9)(AX*1), Y5
	VMULPD  (R8), Y5, Y6
	VMULPD  (R8)(DX*1), Y5, Y7
	VMULPD  (R8)(DX*2), Y5, Y8
	VMULPD  (R8)(R10*1), Y5, Y9
	VADDPD  Y6, Y0, Y0
	VADDPD  Y7, Y1, Y1
	VADDPD  Y8, Y2, Y2
	VADDPD  Y9, Y3, Y3
	ADDQ    $32, AX
	CMPQ    AX, BX
	JNE     fourRowsColumn

fourSums:
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x21, Y2, Y0, Y1
	VBLENDPD   $0xc, Y2, Y0, Y0
	VADDPD     Y1, Y0, Y0
	VMOVUPD    Y0, (DI)
	ADDQ       $32, DI
	LEAQ       (SI)(DX*4), SI
	SUBQ       $4, CX
	JGE        fourRows

rest:
	ADDQ $4, CX
	JEQ  end

row:
	VMULPD (SI), Y4, Y0
	MOVQ   $32, AX
	CMPQ   AX, BX
	JEQ    sum

column:
	VMOVUPD (R9)(AX*1), Y1
	VMULPD  (SI)(AX*1), Y1, Y1
	VADDPD  Y1, Y0, Y0
	ADDQ    $32, AX
	CMPQ    AX, BX
	JNE     column

sum:
	VHADDPD      Y0, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDSD       X1, X0, X0
	VMOVSD       X0, (DI)
	ADDQ         $8, DI
	ADDQ         DX, SI
	DECQ         CX
	JNE          row

end:
	VZEROUPPER

done:
	RET

slow:
	JMP ·products(SB)

// func Combine(y, m []float64, stride int, c []float64, scale float64)
TEXT ·Combine(SB), NOSPLIT, $0-88
	MOVQ y_len+8(FP), BX
	MOVQ m_len+32(FP), R8
	MOVQ stride+48(FP), DX
	MOVQ c_len+64(FP), CX
	CHECK
	MOVQ         y_base+0(FP), DI
	MOVQ         m_base+24(FP), SI
	MOVQ         c_base+56(FP), R9
	VBROADCASTSD scale+80(FP), Y2
	CMPQ         BX, $32
	JEQ          column

twoColumns:
	VXORPD Y0, Y0, Y0
	VXORPD Y3, Y3, Y3
	MOVQ   SI, R8
	XORL   AX, AX

twoColumnsRow:
	VBROADCASTSD (R9)(AX*8), Y1
	VMULPD       32(R8), Y1, Y4
	VMULPD       (R8), Y1, Y1
	VADDPD       Y4, Y3, Y3
	VADDPD       Y1, Y0, Y0
	ADDQ         DX, R8
	INCQ         AX
	CMPQ         AX, CX
	JNE          twoColumnsRow
	VMULPD       Y2, Y0, Y0
	VMULPD       Y2, Y3, Y3
	VADDPD       (DI), Y0, Y0
	VADDPD       32(DI), Y3, Y3
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y3, 32(DI)
	ADDQ         $64, DI
	ADDQ         $64, SI
	SUBQ         $64, BX
	JEQ          end
	CMPQ         BX, $32
	JNE          twoColumns

column:
	VXORPD Y0, Y0, Y0
	MOVQ   SI, R8
	XORL   AX, AX

row:
	VBROADCASTSD (R9)(AX*8), Y1
	VMULPD       (R8), Y1, Y1
	VADDPD       Y1, Y0, Y0
	ADDQ         DX, R8
	INCQ         AX
	CMPQ         AX, CX
	JNE          row
	VMULPD       Y2, Y0, Y0
	VADDPD       (DI), Y0, Y0
	VMOVUPD      Y0, (DI)

end:
	VZEROUPPER

done:
	RET

slow:
	JMP ·combine(SB)

// func AddOuter(x, m []float64, stride int, c []float64, scale float64)
TEXT ·AddOuter(SB), NOSPLIT, $0-88
	MOVQ x_len+8(FP), BX
	MOVQ m_len+32(FP), R8
	MOVQ stride+48(FP), DX
	MOVQ c_len+64(FP), CX
	CHECK
	MOVQ         x_base+0(FP), DI
	MOVQ         m_base+24(FP), SI
	MOVQ         c_base+56(FP), R9
	VBROADCASTSD scale+80(FP), Y2

row:
	MOVQ         (R9), AX
	ADDQ         AX, AX   // drops the sign bit
	JEQ          next
	VBROADCASTSD (R9), Y1
	VMULPD       Y2, Y1, Y1
	XORL         AX, AX

column:
	VMULPD  (DI)(AX*1), Y1, Y0
	VADDPD  (SI)(AX*1), Y0, Y0
	VMOVUPD Y0, (SI)(AX*1)
	ADDQ    $32, AX
	CMPQ    AX, BX
	JNE     column

next:
	ADDQ $8, R9
	ADDQ DX, SI
	DECQ CX
	JNE  row
	VZEROUPPER

done:
	RET

slow:
	JMP ·addOuter(SB)

// func Mix(x, y []float64, a, b, c, d float64)
TEXT ·Mix(SB), NOSPLIT, $0-80
	MOVQ x_len+8(FP), BX
	MOVQ y_len+32(FP), R8
	MOVQ $1, CX // y is a matrix of one row
	MOVQ BX, DX
	CHECK
	MOVQ         x_base+0(FP), DI
	MOVQ         y_base+24(FP), SI
	VBROADCASTSD a+48(FP), Y4
	VBROADCASTSD b+56(FP), Y5
	VBROADCASTSD c+64(FP), Y6
	VBROADCASTSD d+72(FP), Y7

column:
	VMULPD  -32(DI)(BX*1), Y4, Y0
	VMULPD  -32(SI)(BX*1), Y5, Y1
	VMULPD  -32(DI)(BX*1), Y6, Y2
	VMULPD  -32(SI)(BX*1), Y7, Y3
	VADDPD  Y1, Y0, Y0
	VADDPD  Y3, Y2, Y2
	VMOVUPD Y0, -32(DI)(BX*1)
	VMOVUPD Y2, -32(SI)(BX*1)
	SUBQ    $32, BX
	JNE     column
	VZEROUPPER

done:
	RET

slow:
	JMP ·mix(SB)
