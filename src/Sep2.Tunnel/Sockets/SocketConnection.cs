using System.IO.Pipelines;
using System.Net;
using System.Net.Sockets;
using Sep2.Tls;

namespace Sep2.Tunnel;

/// <summary>A TCP connection and the layers on top of it, as one pipe. Unlike Kestrel's, it can close one direction alone.</summary>
public sealed class SocketConnection : IDuplexPipe, IAsyncDisposable
{
    internal const int BufferSize = 64 * 1024;

    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(30);

    private readonly Socket _socket;
    private readonly NetworkStream _stream;
    private readonly Stack<IAsyncDisposable> _layers = [];

    /// <summary>Takes over a socket that was dialled or accepted.</summary>
    public SocketConnection(Socket socket)
    {
        _socket = socket;
        _stream = new(socket, ownsSocket: false);
        Peer = socket.RemoteEndPoint;
        socket.NoDelay = true;

        // A peer that has lost power is noticed within four minutes, even where nothing is being sent.
        socket.KeepAlive(idleSeconds: 120, intervalSeconds: 30);
        Input = PipeReader.Create(_stream, new(bufferSize: BufferSize, leaveOpen: true, useZeroByteReads: true));
        Output = new SocketWriter(socket, _stream);
    }

    /// <summary>That of the topmost layer.</summary>
    public PipeReader Input { get; private set; }

    /// <summary>That of the topmost layer. Completing it ends our direction; with an exception, it cuts the connection.</summary>
    public PipeWriter Output { get; private set; }

    public EndPoint? Peer { get; }

    /// <exception cref="TunnelException">Nobody answered. It carries the fitting SOCKS reply.</exception>
    public static Task<SocketConnection> ConnectAsync(
        HostPort address,
        TimeProvider clock,
        CancellationToken cancel = default
    ) => ConnectAsync(address, ConnectTimeout, clock, cancel);

    /// <inheritdoc cref="ConnectAsync(HostPort, TimeProvider, CancellationToken)"/>
    public static async Task<SocketConnection> ConnectAsync(
        HostPort address,
        TimeSpan timeout,
        TimeProvider clock,
        CancellationToken cancel = default
    )
    {
        var socket = address.Address is { } ip
            ? new Socket(ip.AddressFamily, SocketType.Stream, ProtocolType.Tcp)
            : new(SocketType.Stream, ProtocolType.Tcp);
        using var deadline = new Deadline(timeout, clock, cancel);
        try
        {
            await socket.ConnectAsync(address.Host, address.Port, deadline.Token);
            return new(socket);
        }
        catch (Exception e) when (e is SocketException or IOException or OperationCanceledException)
        {
            socket.Dispose();
            cancel.ThrowIfCancellationRequested();
            var (reply, cause) = (e as SocketException)?.SocketErrorCode switch
            {
                SocketError.ConnectionRefused => (SocksReply.ConnectionRefused, "the connection was refused"),
                SocketError.NetworkUnreachable or SocketError.NetworkDown => (
                    SocksReply.NetworkUnreachable,
                    "its network is unreachable"
                ),
                _ when deadline.HasPassed => (
                    SocksReply.HostUnreachable,
                    $"it did not answer within {timeout.TotalSeconds} s"
                ),
                _ => (SocksReply.HostUnreachable, e.Message.TrimEnd('.')),
            };
            throw new TunnelException(CloseKind.Unreachable, $"cannot reach {address}: {cause}", e) { Reply = reply };
        }
    }

    /// <summary>Connects, and runs the TLS handshake as the client.</summary>
    public static async Task<SocketConnection> ConnectAsync(
        HostPort address,
        TlsSettings tls,
        CancellationToken cancel = default
    )
    {
        var connection = await ConnectAsync(address, tls.Clock, cancel);
        try
        {
            connection.Push(await TlsConnection.ConnectAsync(connection, tls, cancel));
            return connection;
        }
        catch
        {
            await connection.DisposeAsync();
            throw;
        }
    }

    /// <summary>Puts a layer on top that was built over this connection, and disposes of it in the end.</summary>
    public T Push<T>(T layer)
        where T : IDuplexPipe, IAsyncDisposable
    {
        _layers.Push(layer);
        (Input, Output) = (layer.Input, layer.Output);
        return layer;
    }

    /// <summary>Resets the connection, from any thread.</summary>
    public void Abort() => _socket.Reset();

    public async ValueTask DisposeAsync()
    {
        while (_layers.TryPop(out var layer))
        {
            await layer.DisposeAsync();
        }

        _socket.Dispose();
    }
}
