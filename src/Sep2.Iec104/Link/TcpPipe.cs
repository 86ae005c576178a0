using System.IO.Pipelines;
using System.Net;
using System.Net.Sockets;

namespace Sep2.Iec104;

/// <summary>A TCP connection as a pipe. Completing either side closes the socket.</summary>
public sealed class TcpPipe : IDuplexPipe
{
    public const int DefaultPort = 2404;
    public const int DefaultTlsPort = 19998;

    /// <summary>Takes over a socket that was dialled or accepted.</summary>
    public TcpPipe(Socket socket)
    {
        socket.NoDelay = true;
        var stream = new NetworkStream(socket, ownsSocket: true);
        (Input, Output) = (PipeReader.Create(stream), PipeWriter.Create(stream));
    }

    public PipeReader Input { get; }

    public PipeWriter Output { get; }

    /// <exception cref="TimeoutException">t0 ran out.</exception>
    public static async Task<TcpPipe> ConnectAsync(
        EndPoint peer,
        LinkOptions options,
        TimeProvider clock,
        CancellationToken cancel = default
    )
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        try
        {
            await socket.ConnectAsync(peer, cancel).AsTask().WaitAsync(options.T0, clock, cancel).ConfigureAwait(false);
            return new(socket);
        }
        catch (TimeoutException)
        {
            socket.Dispose();
            throw new TimeoutException(
                $"The station did not accept the connection within t0 ({options.T0.TotalSeconds} s)."
            );
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
