using System.IO.Pipelines;

namespace Sep2.Iec61850;

/// <summary>The I/O of one client: its requests in order, and its reports in between.</summary>
internal sealed class ServedAssociation(IedServer server, Association association, Peer peer) : IDisposable
{
    private static readonly TimeSpan HandshakeTime = TimeSpan.FromSeconds(30);

    private readonly SemaphoreSlim _sending = new(1);
    private readonly Responder _responder = new(server, peer);

    public static async Task RunAsync(
        IedServer server,
        IDuplexPipe transport,
        Peer peer,
        OsiAddress? address,
        CancellationToken cancel
    )
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        try
        {
            if (await AcceptAsync(transport, address, server.Clock, cancel) is not { } association)
            {
                return;
            }

            peer.PduSize = association.PduSize;
            using var served = new ServedAssociation(server, association, peer);
            Task[] loops = [served.AnswerAsync(stop.Token), served.ReportAsync(stop.Token)];
            var first = await Task.WhenAny(loops);
            await stop.CancelAsync();
            await Task.WhenAll(loops).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await first;
        }
        catch (OperationCanceledException) when (cancel.IsCancellationRequested)
        {
            // The owner is stopping.
        }
        catch (Exception e) when (e is MalformedException or IOException or OperationCanceledException)
        {
            throw new AssociationException(
                e is MalformedException ? e.Message : $"the connection was lost: {e.Message.TrimEnd('.')}",
                e
            );
        }
    }

    public void Dispose() => _sending.Dispose();

    private static async Task<Association?> AcceptAsync(
        IDuplexPipe transport,
        OsiAddress? address,
        TimeProvider clock,
        CancellationToken cancel
    )
    {
        using var deadline = new CancellationTokenSource(HandshakeTime, clock);
        using var link = cancel.Register(deadline.Cancel);
        try
        {
            return await Association.AcceptAsync(transport, address, deadline.Token);
        }
        catch (OperationCanceledException) when (deadline.IsCancellationRequested && !cancel.IsCancellationRequested)
        {
            throw new AssociationException($"the peer did not associate within {HandshakeTime.TotalSeconds} s");
        }
    }

    private async Task AnswerAsync(CancellationToken cancel)
    {
        while (await association.ReceiveAsync(cancel) is { } pdu)
        {
            // Holding this while the request is served puts the response before the reports that it causes.
            await _sending.WaitAsync(cancel);
            try
            {
                var answer = await _responder.AnswerAsync(pdu);
                await SendAsync(peer.BeforeResponse, cancel);
                if (
                    answer is not null
                    && (
                        association.Prepare(answer)
                        || association.Prepare(ErrorResponse.TooLarge with { InvokeId = ((Confirmed)answer).InvokeId })
                    )
                )
                {
                    await association.SendPreparedAsync(cancel);
                }

                await SendAsync(peer.AfterResponse, cancel);
            }
            finally
            {
                _sending.Release();
            }
        }

        if (association.ReleaseRequested)
        {
            await _sending.WaitAsync(cancel);
            await association.ReleaseAsync(cancel);
        }
    }

    private async Task ReportAsync(CancellationToken cancel)
    {
        while (await peer.WokenAsync(cancel))
        {
            await _sending.WaitAsync(cancel);
            try
            {
                if (server.TakeReports(peer) is [_, ..] reports)
                {
                    reports.ForEach(_ => peer.Log.Count(TransferKind.Report));
                    await SendAsync(reports, cancel);
                    peer.Wake();
                }
            }
            finally
            {
                _sending.Release();
            }
        }
    }

    private async ValueTask SendAsync(List<InformationReport> reports, CancellationToken cancel)
    {
        foreach (var report in reports)
        {
            await (
                association.Prepare(report)
                    ? association.SendPreparedAsync(cancel)
                    : throw new AssociationException(
                        $"a report does not fit the peer's PDU size of {association.PduSize} octets"
                    )
            );
        }

        reports.Clear();
    }
}
