using System.Net;
using Sep2.Pki;
using Sep2.Tls;

namespace Sep2.Tunnel;

/// <summary>A controller that has authenticated itself and asked for a tunnel.</summary>
public sealed record HanRequest(Certificate Controller, HanVariant Variant);

/// <summary>A gateway's side of HKS3. It tells the variants apart by their first bytes.</summary>
/// <param name="Profiles">The server names that the SNI variant may ask for.</param>
public sealed record HanServer(TlsSettings Tls, IReadOnlyCollection<string> Profiles)
{
    /// <summary>From the first byte to the end of the request.</summary>
    public static readonly TimeSpan Timeout = TimeSpan.FromSeconds(30);

    private const byte TlsHandshake = 0x16;

    public IReadOnlyList<byte> Methods { get; init; } =
    [HanVariant.Socks.DraftMethod, HanVariant.Socks.RegisteredMethod];

    /// <summary>Null accepts both.</summary>
    public bool? Framed { get; init; }

    public bool AcceptsSni { get; init; } = true;

    /// <summary>Tells the controller how its request went. SNI has no reply, so there a refusal is a TLS alert.</summary>
    public static async Task ReplyAsync(
        SocketConnection connection,
        HanVariant variant,
        SocksReply reply,
        CancellationToken cancel
    )
    {
        if (variant is HanVariant.Socks)
        {
            await SendAsync(connection, reply, cancel);
        }
        else if (reply != SocksReply.Succeeded)
        {
            await connection.Output.CompleteAsync(new TunnelException(CloseKind.NotAllowed, $"{reply}"));
        }
    }

    /// <summary>Reads up to the request, and leaves the layers that it needs on the connection.</summary>
    /// <exception cref="IOException">The controller is refused. <see cref="CloseReason.Of"/> names the cause.</exception>
    public async Task<HanRequest> AcceptAsync(SocketConnection connection, CancellationToken cancel)
    {
        using var deadline = new Deadline(Timeout, Tls.Clock, cancel);
        try
        {
            if (await connection.Input.PeekAsync("greeting", deadline.Token) == TlsHandshake && AcceptsSni)
            {
                var tls = connection.Push(
                    await TlsConnection.AcceptAsync(
                        connection,
                        Tls with
                        {
                            RequiredServerNames = Profiles,
                        },
                        deadline.Token
                    )
                );
                return new(tls.Certificate, new HanVariant.Sni(tls.ServerName!));
            }

            return await AcceptSocksAsync(connection, deadline.Token);
        }
        catch (OperationCanceledException) when (deadline.HasPassed)
        {
            throw new TunnelException(
                CloseKind.TimedOut,
                $"the controller did not finish its request within {Timeout.TotalSeconds} s"
            );
        }
    }

    // The bound address means nothing to a controller, and is not disclosed.
    private static async Task SendAsync(SocketConnection connection, SocksReply reply, CancellationToken cancel) =>
        await connection.Output.WriteAsync(
            SocksMessages.Addressed((byte)reply, HostPort.Of(new IPEndPoint(IPAddress.Any, 0))),
            cancel
        );

    // The controller waits for the echo, so its latest frame is the one that these bytes came in.
    private static async Task<byte[]> EchoOptionsAsync(
        SocketConnection connection,
        FrameCodec frames,
        CancellationToken cancel
    )
    {
        byte[] options = [];
        while (true)
        {
            await connection.Input.PeekAsync("SOCKS request", cancel);
            frames.State = frames.PeerState == FrameState.Options ? FrameState.Options : FrameState.Data;
            if (frames.State == FrameState.Data)
            {
                return options;
            }

            var more = await connection.Input.ReadAsync(
                "options",
                (ReadOnlySpan<byte> input, out byte[] all) => (all = input.ToArray()).Length,
                cancel
            );
            if ((options = [.. options, .. more]).Length > HanVariant.Socks.MaxOptions)
            {
                throw new TunnelException(
                    CloseKind.BadSocksMessage,
                    $"the options are longer than {HanVariant.Socks.MaxOptions} bytes"
                );
            }

            await connection.Output.WriteAsync(more, cancel);
        }
    }

    private static async Task<HostPort> ReadRequestAsync(SocketConnection connection, CancellationToken cancel)
    {
        try
        {
            var (command, destination) = await connection.Input.ReadAsync<(byte, HostPort)>(
                "SOCKS request",
                SocksMessages.ReadAddressed,
                cancel
            );
            return command == SocksMessages.Connect
                ? destination
                : throw new TunnelException(
                    CloseKind.BadSocksMessage,
                    $"the SOCKS command 0x{command:X2} is not CONNECT"
                )
                {
                    Reply = SocksReply.CommandNotSupported,
                };
        }
        catch (TunnelException e) when (e.Reply is { } reply)
        {
            await SendAsync(connection, reply, cancel);
            throw;
        }
    }

    private async Task<HanRequest> AcceptSocksAsync(SocketConnection connection, CancellationToken cancel)
    {
        var offered = await connection.Input.ReadAsync<byte[]>("greeting", SocksMessages.ReadGreeting, cancel);
        var method = offered.FirstOrDefault(Methods.Contains, SocksMessages.NoAcceptableMethod);
        await connection.Output.WriteAsync(SocksMessages.Choice(method), cancel);
        if (method == SocksMessages.NoAcceptableMethod)
        {
            throw new TunnelException(
                CloseKind.NoCommonMethod,
                $"the controller offers the SOCKS methods [{Convert.ToHexString(offered)}], and none is an accepted number for TLS"
            );
        }

        var frames = new FrameCodec();
        var framed = Framed ?? await connection.Input.PeekAsync("TLS handshake", cancel) == FrameCodec.Version;
        if (framed)
        {
            connection.Push(new CodecPipe(connection, frames, Tls.Clock));
        }

        var tls = connection.Push(await TlsConnection.AcceptAsync(connection, Tls, cancel));
        var options = await EchoOptionsAsync(connection, frames, cancel);
        return new(
            tls.Certificate,
            new HanVariant.Socks([method], framed, await ReadRequestAsync(connection, cancel)) { Options = options }
        );
    }
}
