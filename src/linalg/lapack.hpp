// Every Fortran and BLACS prototype. References stand for Fortran's pointers, and the trailing
// parameters are the hidden lengths of its character arguments.
#pragma once

#include <mpi.h>

#include <complex>
#include <cstddef>

namespace phstudy::fortran {

using Int = const int&;
using Real = const double&;
using Flag = const char*;
using Length = std::size_t;
using Descriptor = const int*;
using Complex = std::complex<double>;

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

void dgemm_(Flag transa, Flag transb, Int m, Int n, Int k, Real alpha, const double* a, Int lda,
            const double* b, Int ldb, Real beta, double* c, Int ldc, Length = 1, Length = 1);
void zgemm_(Flag transa, Flag transb, Int m, Int n, Int k, const Complex& alpha, const Complex* a, Int lda,
            const Complex* b, Int ldb, const Complex& beta, Complex* c, Int ldc, Length = 1, Length = 1);
void dgemv_(Flag trans, Int m, Int n, Real alpha, const double* a, Int lda, const double* x, Int incx,
            Real beta, double* y, Int incy, Length = 1);
void dsyrk_(Flag uplo, Flag trans, Int n, Int k, Real alpha, const double* a, Int lda, Real beta, double* c,
            Int ldc, Length = 1, Length = 1);
void dtrsm_(Flag side, Flag uplo, Flag trans, Flag diag, Int m, Int n, Real alpha, const double* a, Int lda,
            double* b, Int ldb, Length = 1, Length = 1, Length = 1, Length = 1);
void dtrsv_(Flag uplo, Flag trans, Flag diag, Int n, const double* a, Int lda, double* x, Int incx,
            Length = 1, Length = 1, Length = 1);

void dpotrf_(Flag uplo, Int n, double* a, Int lda, int& info, Length = 1);
void dgesv_(Int n, Int nrhs, double* a, Int lda, int* pivots, double* b, Int ldb, int& info);
void dgelsy_(Int m, Int n, Int nrhs, double* a, Int lda, double* b, Int ldb, int* pivots, Real rcond,
             int& rank, double* work, Int lwork, int& info);
void dsyev_(Flag jobz, Flag uplo, Int n, double* a, Int lda, double* w, double* work, Int lwork, int& info,
            Length = 1, Length = 1);
void dsytrd_(Flag uplo, Int n, double* a, Int lda, double* d, double* e, double* tau, double* work, Int lwork,
             int& info, Length = 1);
void dsterf_(Int n, double* d, double* e, int& info);
void dstedc_(Flag compz, Int n, double* d, double* e, double* z, Int ldz, double* work, Int lwork, int* iwork,
             Int liwork, int& info, Length = 1);
void dlarfg_(Int n, double& alpha, double* x, Int incx, double& tau);
void dgesdd_(Flag jobz, Int m, Int n, double* a, Int lda, double* s, double* u, Int ldu, double* vt, Int ldvt,
             double* work, Int lwork, int* iwork, int& info, Length = 1);
void dgees_(Flag jobvs, Flag sort, void* select, Int n, double* a, Int lda, int& sdim, double* wr, double* wi,
            double* vs, Int ldvs, double* work, Int lwork, int* bwork, int& info, Length = 1, Length = 1);
void dgehrd_(Int n, Int ilo, Int ihi, double* a, Int lda, double* tau, double* work, Int lwork, int& info);
void dormhr_(Flag side, Flag trans, Int m, Int n, Int ilo, Int ihi, double* a, Int lda, const double* tau,
             double* c, Int ldc, double* work, Int lwork, int& info, Length = 1, Length = 1);
void dlahqr_(Int wantt, Int wantz, Int n, Int ilo, Int ihi, double* h, Int ldh, double* wr, double* wi,
             Int iloz, Int ihiz, double* z, Int ldz, int& info);
void dlaqr0_(Int wantt, Int wantz, Int n, Int ilo, Int ihi, double* h, Int ldh, double* wr, double* wi,
             Int iloz, Int ihiz, double* z, Int ldz, double* work, Int lwork, int& info);
void dtrsen_(Flag job, Flag compq, const int* select, Int n, double* t, Int ldt, double* q, Int ldq,
             double* wr, double* wi, int& m, double& s, double& sep, double* work, Int lwork, int* iwork,
             Int liwork, int& info, Length = 1, Length = 1);
void dtrevc_(Flag side, Flag howmny, int* select, Int n, const double* t, Int ldt, double* vl, Int ldvl,
             double* vr, Int ldvr, Int mm, int& m, double* work, int& info, Length = 1, Length = 1);
void dgebal_(Flag job, Int n, double* a, Int lda, int& ilo, int& ihi, double* scale, int& info, Length = 1);
void dtrexc_(Flag compq, Int n, double* t, Int ldt, double* q, Int ldq, int& ifst, int& ilst, double* work,
             int& info, Length = 1);
void dtrsyl_(Flag trana, Flag tranb, Int isgn, Int m, Int n, const double* a, Int lda, const double* b,
             Int ldb, double* c, Int ldc, double& scale, int& info, Length = 1, Length = 1);
void zgesv_(Int n, Int nrhs, Complex* a, Int lda, int* pivots, Complex* b, Int ldb, int& info);
void zherk_(Flag uplo, Flag trans, Int n, Int k, Real alpha, const Complex* a, Int lda, Real beta, Complex* c,
            Int ldc, Length = 1, Length = 1);
void zpotrf_(Flag uplo, Int n, Complex* a, Int lda, int& info, Length = 1);
void zheev_(Flag jobz, Flag uplo, Int n, Complex* a, Int lda, double* w, Complex* work, Int lwork,
            double* rwork, int& info, Length = 1, Length = 1);
void dlanv2_(double& a, double& b, double& c, double& d, double& rt1r, double& rt1i, double& rt2r,
             double& rt2i, double& cs, double& sn);

int Csys2blacs_handle(MPI_Comm communicator);
void Cfree_blacs_system_handle(int handle);
void Cblacs_gridinit(int* context, Flag order, int rows, int columns);
void Cblacs_gridexit(int context);

void pdgemm_(Flag transa, Flag transb, Int m, Int n, Int k, Real alpha, const double* a, Int ia, Int ja,
             Descriptor desca, const double* b, Int ib, Int jb, Descriptor descb, Real beta, double* c,
             Int ic, Int jc, Descriptor descc);
void pdsyrk_(Flag uplo, Flag trans, Int n, Int k, Real alpha, const double* a, Int ia, Int ja,
             Descriptor desca, Real beta, double* c, Int ic, Int jc, Descriptor descc);
void pdgeadd_(Flag trans, Int m, Int n, Real alpha, const double* a, Int ia, Int ja, Descriptor desca,
              Real beta, double* c, Int ic, Int jc, Descriptor descc);
void pdtrsm_(Flag side, Flag uplo, Flag trans, Flag diag, Int m, Int n, Real alpha, const double* a, Int ia,
             Int ja, Descriptor desca, double* b, Int ib, Int jb, Descriptor descb);

void pdpotrf_(Flag uplo, Int n, double* a, Int ia, Int ja, Descriptor desca, int& info, Length = 1);
void pdgesvd_(Flag jobu, Flag jobvt, Int m, Int n, double* a, Int ia, Int ja, Descriptor desca, double* s,
              double* u, Int iu, Int ju, Descriptor descu, double* vt, Int ivt, Int jvt, Descriptor descvt,
              double* work, Int lwork, int& info, Length = 1, Length = 1);
void pdstedc_(Flag compz, Int n, double* d, double* e, double* q, Int iq, Int jq, Descriptor descq,
              double* work, Int lwork, int* iwork, Int liwork, int& info, Length = 1);
void pdgehrd_(Int n, Int ilo, Int ihi, double* a, Int ia, Int ja, Descriptor desca, double* tau, double* work,
              Int lwork, int& info);
void pdormhr_(Flag side, Flag trans, Int m, Int n, Int ilo, Int ihi, double* a, Int ia, Int ja,
              Descriptor desca, const double* tau, double* c, Int ic, Int jc, Descriptor descc, double* work,
              Int lwork, int& info, Length = 1, Length = 1);
void pdhseqr_(Flag job, Flag compz, Int n, Int ilo, Int ihi, double* h, Descriptor desch, double* wr,
              double* wi, double* z, Descriptor descz, double* work, Int lwork, int* iwork, Int liwork,
              int& info, Length = 1, Length = 1);
}
// NOLINTEND(readability-identifier-naming)

}  // namespace phstudy::fortran
