using System.IO.Pipelines;

namespace Sep2.Tls;

/// <summary>Moves handshake records until the connection stands, within a time and a size limit.</summary>
internal static class Handshake
{
    private const int MaxBytes = 64 * 1024;

    public static async Task RunAsync(
        IDuplexPipe transport,
        TlsCodec codec,
        TlsSettings settings,
        HandshakeTurns? turns,
        CancellationToken cancel
    )
    {
        using var deadline = new CancellationTokenSource(settings.HandshakeTimeout, settings.Clock);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel, deadline.Token);
        var heard = false;
        try
        {
            for (long consumed = 0; ; )
            {
                codec.Drain(transport.Output);
                await transport.Output.FlushAsync(stop.Token);
                if (codec.IsEstablished)
                {
                    return;
                }

                var read = await transport.Input.ReadAsync(stop.Token);
                var input = read.Buffer;
                heard |= !input.IsEmpty;
                try
                {
                    if (turns is not null && !input.IsEmpty)
                    {
                        await turns.EnterAsync(hasBegun: consumed > 0);
                    }

                    stop.Token.ThrowIfCancellationRequested();
                    if (settings.Credential.IsKeyInToken)
                    {
                        // Waiting for the token is no computing, so other handshakes get the turn meanwhile.
                        var offered = codec.OfferHandshakeOnOwnThreadAsync(input, () => turns?.Leave());
                        input = input.Slice(await offered.WaitAsync(stop.Token));
                    }
                    else
                    {
                        codec.OfferHandshake(ref input);
                    }

                    consumed += read.Buffer.Length - input.Length;
                }
                finally
                {
                    turns?.Leave();

                    // Data may follow the last handshake record, and must wake the next reader.
                    transport.Input.AdvanceTo(input.Start, codec.IsEstablished ? input.Start : input.End);
                }

                if (!codec.IsEstablished && (read.IsCompleted || consumed > MaxBytes))
                {
                    throw read.IsCompleted
                        ? Lost(heard, null)
                        : new(TlsFailure.ProtocolError, $"the handshake is longer than {MaxBytes} bytes");
                }
            }
        }
        catch (TlsException)
        {
            await SendAlertAsync(transport.Output, codec, stop.Token);
            throw;
        }
        catch (OperationCanceledException) when (deadline.IsCancellationRequested && !cancel.IsCancellationRequested)
        {
            throw new TlsException(
                TlsFailure.TimedOut,
                $"the TLS handshake did not finish within {settings.HandshakeTimeout.TotalSeconds} s"
            );
        }
        catch (Exception e) when (e is IOException or OperationCanceledException && !cancel.IsCancellationRequested)
        {
            throw Lost(heard, e);
        }
    }

    private static TlsException Lost(bool heard, Exception? cause) =>
        new(
            heard ? TlsFailure.ConnectionLost : TlsFailure.NothingSent,
            cause is null
                ? "the peer closed the connection during the TLS handshake"
                : $"the TLS handshake broke off: {cause.Message.TrimEnd('.')}",
            cause
        );

    private static async Task SendAlertAsync(PipeWriter output, TlsCodec codec, CancellationToken cancel)
    {
        try
        {
            codec.Drain(output);
            await output.FlushAsync(cancel);
        }
        catch (Exception e) when (e is IOException or OperationCanceledException)
        {
            // The refusal matters more than that the peer has already left.
        }
    }
}
