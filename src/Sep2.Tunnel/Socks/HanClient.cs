using Sep2.Tls;

namespace Sep2.Tunnel;

/// <summary>The steps of opening a tunnel under HKS3, in order.</summary>
public enum HanStep
{
    Connect,
    Method,
    Tls,
    Options,
    Request,
}

/// <summary>A controller's side of HKS3.</summary>
public sealed record HanClient(HostPort Gateway, HanVariant Variant, TlsSettings Tls)
{
    /// <summary>Generous, since the reply follows the gateway's own handshake over a mobile network.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(90);

    /// <param name="starting">Told of each step as it starts.</param>
    /// <exception cref="IOException">No tunnel came about. <see cref="CloseReason.Of"/> names the cause.</exception>
    public async Task<SocketConnection> OpenAsync(Action<HanStep>? starting, CancellationToken cancel)
    {
        var step = HanStep.Connect;
        using var deadline = new Deadline(Timeout, Tls.Clock, cancel);
        SocketConnection? connection = null;
        try
        {
            Start(HanStep.Connect);
            connection = await SocketConnection.ConnectAsync(Gateway, Tls.Clock, deadline.Token);
            if (Variant is HanVariant.Socks socks)
            {
                await NegotiateAsync(connection, socks, Start, deadline.Token);
            }
            else
            {
                Start(HanStep.Tls);
                connection.Push(
                    await TlsConnection.ConnectAsync(
                        connection,
                        Tls with
                        {
                            ServerName = ((HanVariant.Sni)Variant).Profile,
                        },
                        deadline.Token
                    )
                );
            }

            return connection;
        }
        catch (Exception e)
        {
            if (connection is not null)
            {
                await connection.DisposeAsync();
            }

            if (e is OperationCanceledException && deadline.HasPassed)
            {
                throw new TunnelException(
                    CloseKind.TimedOut,
                    $"the gateway did not finish the step '{step}' within {Timeout.TotalSeconds} s"
                );
            }

            throw;
        }

        void Start(HanStep next)
        {
            step = next;
            starting?.Invoke(next);
        }
    }

    private static async Task ChooseMethodAsync(
        SocketConnection connection,
        HanVariant.Socks socks,
        CancellationToken cancel
    )
    {
        await connection.Output.WriteAsync(SocksMessages.Greeting(socks.Methods), cancel);
        var method = await connection.Input.ReadAsync<byte>(
            "choice of a SOCKS method",
            SocksMessages.ReadChoice,
            cancel
        );
        if (!socks.Methods.Contains(method))
        {
            throw new TunnelException(
                CloseKind.NoCommonMethod,
                method == SocksMessages.NoAcceptableMethod
                    ? "the gateway accepts none of the SOCKS methods on offer"
                    : $"the gateway chose the SOCKS method 0x{method:X2}, which was not on offer"
            );
        }
    }

    private static async Task ExchangeOptionsAsync(
        SocketConnection connection,
        ReadOnlyMemory<byte> options,
        CancellationToken cancel
    )
    {
        await connection.Output.WriteAsync(options, cancel);
        var answer = await connection.Input.ReadAsync(
            "answer to the options",
            (ReadOnlySpan<byte> input, out byte[] echo) =>
            {
                echo = input[..Math.Min(input.Length, options.Length)].ToArray();
                return echo.Length == options.Length ? echo.Length : 0;
            },
            cancel
        );
        if (!options.Span.SequenceEqual(answer))
        {
            throw new TunnelException(
                CloseKind.BadSocksMessage,
                $"the gateway answered the options with {Convert.ToHexString(answer)}, not with their echo"
            );
        }
    }

    private static async Task RequestAsync(SocketConnection connection, HostPort destination, CancellationToken cancel)
    {
        await connection.Output.WriteAsync(SocksMessages.Addressed(SocksMessages.Connect, destination), cancel);
        var (code, _) = await connection.Input.ReadAsync<(byte, HostPort)>(
            "SOCKS reply",
            SocksMessages.ReadAddressed,
            cancel
        );
        if ((SocksReply)code is not SocksReply.Succeeded and var reply)
        {
            var (kind, meaning) = reply switch
            {
                SocksReply.NotAllowed => (
                    CloseKind.NotAllowed,
                    "no proxy profile allows this controller and destination"
                ),
                SocksReply.GeneralFailure => (
                    CloseKind.Unreachable,
                    "general failure, such as a failed TLS handshake with the participant"
                ),
                SocksReply.NetworkUnreachable => (CloseKind.Unreachable, "network unreachable"),
                SocksReply.HostUnreachable => (CloseKind.Unreachable, "host unreachable"),
                SocksReply.ConnectionRefused => (CloseKind.Unreachable, "the participant refused the connection"),
                SocksReply.TtlExpired => (CloseKind.Unreachable, "time to live expired"),
                SocksReply.CommandNotSupported => (CloseKind.BadSocksMessage, "command not supported"),
                SocksReply.AddressTypeNotSupported => (CloseKind.BadSocksMessage, "address type not supported"),
                _ => (CloseKind.BadSocksMessage, "not defined"),
            };
            throw new TunnelException(
                kind,
                $"the gateway answered the request for {destination} with reply 0x{code:X2}: {meaning}"
            )
            {
                Reply = reply,
            };
        }
    }

    private async Task NegotiateAsync(
        SocketConnection connection,
        HanVariant.Socks socks,
        Action<HanStep> start,
        CancellationToken cancel
    )
    {
        start(HanStep.Method);
        await ChooseMethodAsync(connection, socks, cancel);

        start(HanStep.Tls);
        var frames = new FrameCodec();
        if (socks.Framed)
        {
            connection.Push(new CodecPipe(connection, frames, Tls.Clock));
        }

        connection.Push(await TlsConnection.ConnectAsync(connection, Tls, cancel));
        if (!socks.Options.IsEmpty)
        {
            start(HanStep.Options);
            frames.State = FrameState.Options;
            await ExchangeOptionsAsync(connection, socks.Options, cancel);
        }

        start(HanStep.Request);
        frames.State = FrameState.Data;
        await RequestAsync(connection, socks.Destination, cancel);
    }
}
