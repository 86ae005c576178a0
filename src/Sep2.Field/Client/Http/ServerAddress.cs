using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>Where a 2030.5 server is, and how it is reached.</summary>
/// <param name="Url">Its DeviceCapability, or only its origin if it names that in <c>/.well-known/csipaus</c>.</param>
public sealed record ServerAddress(Uri Url)
{
    /// <summary>For an <c>https</c> URL.</summary>
    public TlsSettings? Tls { get; init; }

    /// <summary>Every connection is a tunnel through this gateway, and the URL's host is never dialled.</summary>
    public HanClient? Tunnel { get; init; }

    /// <summary>Which EndDevice is ours. Without it or a certificate, the server must list exactly one.</summary>
    public Lfdi? Lfdi
    {
        get => field ?? Tls?.Credential.Certificate.Lfdi;
        init;
    }

    /// <summary>Whether documents travel in EXI. Only the DeviceCapability is still read in XML, which shows the edition.</summary>
    public bool UsesExi { get; init; }

    internal async Task<SocketConnection> ConnectAsync(TimeProvider clock, CancellationToken cancel)
    {
        var connection = Tunnel is null
            ? await SocketConnection.ConnectAsync(HostPort.Parse($"{Url.Host}:{Url.Port}"), clock, cancel)
            : await Tunnel.OpenAsync(null, cancel);
        try
        {
            if (Tls is not null)
            {
                var named = Url.HostNameType == UriHostNameType.Dns ? Tls with { ServerName = Url.IdnHost } : Tls;
                connection.Push(await TlsConnection.ConnectAsync(connection, named, cancel));
            }

            return connection;
        }
        catch
        {
            await connection.DisposeAsync();
            throw;
        }
    }
}
