using System.IO.Pipelines;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Links;

/// <summary>The plaintext to one device. When it is lost or replaced, a read throws an <see cref="IOException"/> or ends.</summary>
internal sealed class LinkConnection : IDuplexPipe, IAsyncDisposable
{
    private readonly IAsyncDisposable _transport;
    private readonly ITunnelFeature? _tunnel;
    private readonly IDuplexPipe _pipe;
    private TlsConnection? _tls;

    internal LinkConnection(SocketConnection socket) => (_transport, _pipe) = (socket, socket);

    internal LinkConnection(TunnelLease lease) => (_transport, _pipe, _tunnel) = (lease, lease, lease.Tunnel);

    public PipeReader Input => (_tls ?? _pipe).Input;

    public PipeWriter Output => (_tls ?? _pipe).Output;

    /// <summary>Cancelled when the server cuts the tunnel, as when a newer one replaces it. Never, for a link by address.</summary>
    public CancellationToken Cut => _tunnel?.Cut ?? default;

    /// <summary>Cuts the connection, and gives a tunnel its last close reason.</summary>
    public void Close(CloseReason reason)
    {
        _tunnel?.Close(reason);
        (_transport as SocketConnection)?.Abort();
    }

    /// <summary>Closes in good order. Nothing may be reading or writing any more.</summary>
    public async ValueTask DisposeAsync()
    {
        if (_tls is not null)
        {
            await _tls.DisposeAsync();
        }

        await _transport.DisposeAsync();
    }

    internal async Task SecureAsync(TlsSettings settings, CancellationToken cancel)
    {
        _tls = await TlsConnection.ConnectAsync(_pipe, settings, cancel);
        _tls.Distrusted = cause => Close(CloseReason.Of(cause));
    }
}
