using Net.Pkcs11Interop.HighLevelAPI;

namespace Sep2.Pki;

/// <summary>
/// A template for one call. Pkcs11Interop gives the module bare pointers to the values, and holds no attribute meanwhile.
/// Disposing of the list after the call keeps the collector from freeing a value that the module has yet to read.
/// </summary>
internal sealed class AttributeList : List<IObjectAttribute>, IDisposable
{
    public void Dispose() => ForEach(attribute => attribute.Dispose());
}
