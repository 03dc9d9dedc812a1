OPENQASM 3.0;
include "stdgates.inc";
qubit[13] q;
bit[25] m;
// moment 0
reset q[4];
reset q[6];
reset q[7];
reset q[8];
// moment 1
reset q[2];
h q[4];
h q[6];
h q[7];
h q[8];
// moment 2
reset q[11];
rz(1.5707963267948966) q[4];
cz q[7], q[6];
cz q[8], q[2];
// moment 3
h q[2];
h q[4];
h q[11];
// moment 4
reset q[0];
reset q[1];
reset q[9];
reset q[10];
reset q[12];
cz q[2], q[11];
cz q[7], q[4];
cz q[8], q[6];
// moment 5
reset q[5];
h q[0];
h q[1];
h q[4];
h q[6];
h q[9];
h q[10];
h q[12];
// moment 6
reset q[3];
cz q[2], q[12];
cz q[4], q[10];
cz q[6], q[11];
cz q[7], q[5];
cz q[8], q[1];
cz q[9], q[0];
// moment 7
h q[0];
h q[1];
h q[2];
h q[3];
// moment 8
cz q[0], q[12];
cz q[1], q[11];
cz q[6], q[10];
cz q[7], q[3];
cz q[8], q[5];
cz q[9], q[2];
// moment 9
h q[0];
h q[1];
h q[3];
h q[5];
h q[6];
h q[7];
h q[8];
// moment 10
m[0] = measure q[7];
m[1] = measure q[8];
cz q[3], q[10];
cz q[4], q[12];
cz q[5], q[11];
cz q[9], q[6];
// moment 11
h q[3];
h q[4];
h q[6];
h q[11];
// moment 12
reset q[7];
reset q[8];
m[2] = measure q[11];
cz q[5], q[10];
cz q[6], q[12];
cz q[9], q[4];
// moment 13
h q[5];
h q[6];
h q[9];
h q[10];
h q[12];
h q[7];
h q[8];
// moment 14
reset q[11];
m[3] = measure q[9];
m[4] = measure q[10];
m[5] = measure q[12];
cz q[7], q[6];
cz q[8], q[2];
// moment 15
h q[2];
h q[11];
// moment 16
reset q[9];
reset q[10];
reset q[12];
cz q[2], q[11];
cz q[7], q[4];
cz q[8], q[6];
// moment 17
h q[4];
h q[6];
h q[9];
h q[10];
h q[12];
// moment 18
cz q[2], q[12];
cz q[4], q[10];
cz q[6], q[11];
cz q[7], q[5];
cz q[8], q[1];
cz q[9], q[0];
// moment 19
h q[0];
h q[1];
h q[2];
// moment 20
cz q[0], q[12];
cz q[1], q[11];
cz q[6], q[10];
cz q[7], q[3];
cz q[8], q[5];
cz q[9], q[2];
// moment 21
h q[0];
h q[1];
h q[3];
h q[5];
h q[6];
h q[7];
h q[8];
// moment 22
m[6] = measure q[7];
m[7] = measure q[8];
cz q[3], q[10];
cz q[4], q[12];
cz q[5], q[11];
cz q[9], q[6];
// moment 23
h q[3];
h q[4];
h q[6];
h q[11];
// moment 24
reset q[7];
reset q[8];
m[8] = measure q[11];
cz q[5], q[10];
cz q[6], q[12];
cz q[9], q[4];
// moment 25
h q[5];
h q[6];
h q[9];
h q[10];
h q[12];
h q[7];
h q[8];
// moment 26
reset q[11];
m[9] = measure q[9];
m[10] = measure q[10];
m[11] = measure q[12];
cz q[7], q[6];
cz q[8], q[2];
// moment 27
h q[2];
h q[11];
// moment 28
reset q[9];
reset q[10];
reset q[12];
cz q[2], q[11];
cz q[7], q[4];
cz q[8], q[6];
// moment 29
h q[4];
h q[6];
h q[9];
h q[10];
h q[12];
// moment 30
cz q[2], q[12];
cz q[4], q[10];
cz q[6], q[11];
cz q[7], q[5];
cz q[8], q[1];
cz q[9], q[0];
// moment 31
h q[0];
h q[1];
h q[2];
// moment 32
cz q[0], q[12];
cz q[1], q[11];
cz q[6], q[10];
cz q[7], q[3];
cz q[8], q[5];
cz q[9], q[2];
// moment 33
h q[0];
h q[1];
h q[3];
h q[5];
h q[6];
h q[7];
h q[8];
// moment 34
m[12] = measure q[7];
m[13] = measure q[8];
cz q[3], q[10];
cz q[4], q[12];
cz q[5], q[11];
cz q[9], q[6];
// moment 35
h q[3];
h q[4];
h q[6];
h q[11];
// moment 36
m[14] = measure q[11];
cz q[5], q[10];
cz q[6], q[12];
cz q[9], q[4];
// moment 37
h q[5];
h q[6];
h q[9];
h q[10];
h q[12];
// moment 38
m[15] = measure q[9];
m[16] = measure q[10];
m[17] = measure q[12];
// moment 39
m[18] = measure q[0];
m[19] = measure q[1];
m[20] = measure q[2];
m[21] = measure q[3];
m[22] = measure q[4];
m[23] = measure q[5];
m[24] = measure q[6];
