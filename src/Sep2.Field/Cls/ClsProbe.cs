using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>How one variant fared. It worked where there is no <paramref name="Failure"/>.</summary>
/// <param name="Step">The last step that was started.</param>
public sealed record ProbeResult(HanClient Client, HanStep Step, CloseReason? Failure);

/// <summary>Finds out which variants one gateway speaks, by trying them one after another.</summary>
public static class ClsProbe
{
    /// <summary>SNI has no reply, so a tunnel counts as open once the gateway has kept it for this long.</summary>
    public static readonly TimeSpan SniPatience = TimeSpan.FromSeconds(3);

    /// <summary>The variants that can be tried with what is known.</summary>
    public static IEnumerable<HanVariant> Variants(HostPort? destination, string? profile)
    {
        foreach (
            var method in destination is null
                ? []
                : new[] { HanVariant.Socks.DraftMethod, HanVariant.Socks.RegisteredMethod }
        )
        {
            var framed = new HanVariant.Socks([method], Framed: true, destination!.Value);
            yield return framed;
            yield return framed with
            {
                Options = new byte[] { 0 },
            };
            yield return framed with
            {
                Framed = false,
            };
        }

        if (profile is not null)
        {
            yield return new HanVariant.Sni(profile);
        }
    }

    /// <summary>Tries a variant, and where the gateway aborts the handshake, once more without <c>renegotiation_info</c>.</summary>
    public static async Task<ProbeResult> TryAsync(HanClient client, CancellationToken cancel)
    {
        var first = await TryOnceAsync(client, cancel);
        if (
            first is not { Step: HanStep.Tls, Failure.Kind: CloseKind.TlsFailed or CloseKind.ConnectionLost }
            || client.Tls.OmitRenegotiationInfo
        )
        {
            return first;
        }

        var second = await TryOnceAsync(client with { Tls = client.Tls with { OmitRenegotiationInfo = true } }, cancel);
        return second.Failure == first.Failure ? first : second;
    }

    private static async Task<ProbeResult> TryOnceAsync(HanClient client, CancellationToken cancel)
    {
        var step = HanStep.Connect;
        try
        {
            await using var tunnel = await client.OpenAsync(next => step = next, cancel);
            step = HanStep.Request;
            return new(
                client,
                step,
                client.Variant is HanVariant.Sni ? await AwaitRefusalAsync(tunnel, client.Tls.Clock, cancel) : null
            );
        }
        catch (IOException e)
        {
            return new(client, step, CloseReason.Of(e));
        }
    }

    private static async Task<CloseReason?> AwaitRefusalAsync(
        SocketConnection tunnel,
        TimeProvider clock,
        CancellationToken cancel
    )
    {
        using var deadline = new Deadline(SniPatience, clock, cancel);
        try
        {
            var read = await tunnel.Input.ReadAsync(deadline.Token);
            return read.Buffer.IsEmpty
                ? new(CloseKind.ClosedByPeer, "the gateway or the participant closed the tunnel after the handshake")
                : null;
        }
        catch (OperationCanceledException) when (deadline.HasPassed)
        {
            return null;
        }
    }
}
