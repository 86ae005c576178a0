using System.IO.Pipelines;
using Sep2.Pki;

namespace Sep2.Tls;

/// <summary>An established TLS connection as a plaintext pipe.</summary>
/// <remarks>
/// Completing <see cref="Output"/> sends close_notify and leaves <see cref="Input"/> open.
/// Dispose of this first, and then of the transport, which it does not own.
/// </remarks>
public sealed class TlsConnection : IDuplexPipe, ITlsPeerFeature, IAsyncDisposable
{
    private readonly CodecPipe _pipe;
    private readonly TlsCodec _codec;
    private readonly Negotiation _negotiation;

    private TlsConnection(IDuplexPipe transport, TlsCodec codec, Negotiation negotiation)
    {
        (_negotiation, _codec) = (negotiation, codec);
        _pipe = new(transport, codec, negotiation.Settings.Clock, negotiation.Settings.ReadsInline);
    }

    public PipeReader Input => _pipe.Input;

    public PipeWriter Output => _pipe.Output;

    public Certificate Certificate => _negotiation.PeerChain[0];

    public IReadOnlyList<Certificate> Chain => _negotiation.PeerChain;

    public string CipherSuite => Algorithms.NameOfSuite(_negotiation.CipherSuite);

    public bool IsResumed => _negotiation.IsResumed;

    /// <summary>The server name that the client sent.</summary>
    public string? ServerName => _negotiation.ServerName;

    /// <summary>Plaintext bytes.</summary>
    public long BytesReceived => _pipe.BytesReceived;

    /// <summary>Plaintext bytes.</summary>
    public long BytesSent => _pipe.BytesSent;

    /// <inheritdoc cref="CodecPipe.InputEnded"/>
    public bool InputEnded => _pipe.InputEnded;

    public Exception? InputFailure => _pipe.InputFailure;

    /// <inheritdoc cref="CodecPipe.InputCompletion"/>
    public Task InputCompletion => _pipe.InputCompletion;

    /// <summary>For the owner of the transport to close it, when a <see cref="PeerWatch"/> cuts the connection. Reads and writes end either way.</summary>
    public Action<TlsException>? Distrusted { get; set; }

    internal Negotiation Negotiation => _negotiation;

    /// <summary>Runs the handshake as the server.</summary>
    /// <exception cref="TlsException">It failed. The peer has been sent an alert where one applies.</exception>
    public static Task<TlsConnection> AcceptAsync(
        IDuplexPipe transport,
        TlsSettings settings,
        CancellationToken cancel = default
    ) => AcceptAsync(transport, settings, null, cancel);

    /// <summary>Runs the handshake as the client.</summary>
    /// <exception cref="TlsException">It failed. The peer has been sent an alert where one applies.</exception>
    public static Task<TlsConnection> ConnectAsync(
        IDuplexPipe transport,
        TlsSettings settings,
        CancellationToken cancel = default
    ) => EstablishAsync(transport, new(settings), negotiation => new ClientEngine(negotiation), null, cancel);

    public async ValueTask DisposeAsync()
    {
        _negotiation.Settings.Watch?.Remove(this);
        await _pipe.DisposeAsync();
        _codec.Close();
    }

    internal static Task<TlsConnection> AcceptAsync(
        IDuplexPipe transport,
        TlsSettings settings,
        HandshakeTurns? turns,
        CancellationToken cancel
    ) => EstablishAsync(transport, new(settings), negotiation => new ServerEngine(negotiation), turns, cancel);

    internal void Cut(TlsException cause)
    {
        Distrusted?.Invoke(cause);
        _pipe.Cut(cause);
    }

    private static async Task<TlsConnection> EstablishAsync(
        IDuplexPipe transport,
        Negotiation negotiation,
        Func<Negotiation, Org.BouncyCastle.Tls.TlsProtocol> start,
        HandshakeTurns? turns,
        CancellationToken cancel
    )
    {
        var codec = new TlsCodec(start(negotiation), negotiation);
        try
        {
            await Handshake.RunAsync(transport, codec, negotiation.Settings, turns, cancel);
        }
        catch (TlsException e) when (e.Failure != TlsFailure.NothingSent)
        {
            negotiation.Settings.Watch?.Refused(negotiation.Settings, e.Message, e.Certificate);
            throw;
        }

        var connection = new TlsConnection(transport, codec, negotiation);
        negotiation.Settings.Watch?.Add(connection);
        return connection;
    }
}
