using Sep2.Tls;

namespace Sep2.Csip;

/// <summary>The server's own certificate and its trust in devices, as they are now.</summary>
public interface IDeviceTls
{
    TlsSettings Current { get; }
}
