OPENQASM 3.0;
include "stdgates.inc";
qubit[13] q;
bit[25] m;
// moment 0
reset q[6];
reset q[2];
h q[2];
reset q[7];
h q[7];
reset q[8];
h q[8];
// moment 1
reset q[11];
reset q[4];
h q[4];
rz(1.5707963267948966) q[4];
cx q[7], q[6];
cx q[8], q[2];
// moment 2
reset q[0];
reset q[1];
reset q[10];
reset q[12];
reset q[5];
h q[5];
reset q[9];
h q[9];
cx q[2], q[11];
cx q[7], q[4];
cx q[8], q[6];
// moment 3
reset q[3];
cx q[2], q[12];
cx q[4], q[10];
cx q[6], q[11];
cx q[7], q[5];
cx q[8], q[1];
cx q[9], q[0];
// moment 4
cx q[0], q[12];
cx q[1], q[11];
cx q[6], q[10];
cx q[7], q[3];
cx q[8], q[5];
cx q[9], q[2];
// moment 5
cx q[3], q[10];
cx q[4], q[12];
cx q[5], q[11];
cx q[9], q[6];
h q[7];
m[0] = measure q[7];
h q[8];
m[1] = measure q[8];
// moment 6
reset q[7];
h q[7];
reset q[8];
h q[8];
cx q[5], q[10];
cx q[6], q[12];
cx q[9], q[4];
m[2] = measure q[11];
// moment 7
reset q[11];
cx q[7], q[6];
cx q[8], q[2];
m[3] = measure q[10];
m[4] = measure q[12];
h q[9];
m[5] = measure q[9];
// moment 8
reset q[10];
reset q[12];
reset q[9];
h q[9];
cx q[2], q[11];
cx q[7], q[4];
cx q[8], q[6];
// moment 9
cx q[2], q[12];
cx q[4], q[10];
cx q[6], q[11];
cx q[7], q[5];
cx q[8], q[1];
cx q[9], q[0];
// moment 10
cx q[0], q[12];
cx q[1], q[11];
cx q[6], q[10];
cx q[7], q[3];
cx q[8], q[5];
cx q[9], q[2];
// moment 11
cx q[3], q[10];
cx q[4], q[12];
cx q[5], q[11];
cx q[9], q[6];
h q[7];
m[6] = measure q[7];
h q[8];
m[7] = measure q[8];
// moment 12
reset q[7];
h q[7];
reset q[8];
h q[8];
cx q[5], q[10];
cx q[6], q[12];
cx q[9], q[4];
m[8] = measure q[11];
// moment 13
reset q[11];
cx q[7], q[6];
cx q[8], q[2];
m[9] = measure q[10];
m[10] = measure q[12];
h q[9];
m[11] = measure q[9];
// moment 14
reset q[10];
reset q[12];
reset q[9];
h q[9];
cx q[2], q[11];
cx q[7], q[4];
cx q[8], q[6];
// moment 15
cx q[2], q[12];
cx q[4], q[10];
cx q[6], q[11];
cx q[7], q[5];
cx q[8], q[1];
cx q[9], q[0];
// moment 16
cx q[0], q[12];
cx q[1], q[11];
cx q[6], q[10];
cx q[7], q[3];
cx q[8], q[5];
cx q[9], q[2];
// moment 17
cx q[3], q[10];
cx q[4], q[12];
cx q[5], q[11];
cx q[9], q[6];
h q[7];
m[12] = measure q[7];
h q[8];
m[13] = measure q[8];
// moment 18
cx q[5], q[10];
cx q[6], q[12];
cx q[9], q[4];
m[14] = measure q[11];
// moment 19
m[15] = measure q[10];
m[16] = measure q[12];
h q[9];
m[17] = measure q[9];
// moment 20
h q[0];
m[18] = measure q[0];
h q[1];
m[19] = measure q[1];
h q[2];
m[20] = measure q[2];
h q[3];
m[21] = measure q[3];
h q[4];
m[22] = measure q[4];
h q[5];
m[23] = measure q[5];
h q[6];
m[24] = measure q[6];
