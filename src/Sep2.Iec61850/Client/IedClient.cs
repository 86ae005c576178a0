using System.IO.Pipelines;

namespace Sep2.Iec61850;

/// <summary>An association with a device, as its MMS client. Many callers may share it.</summary>
/// <remarks>
/// Each method throws <see cref="RefusedException"/> or <see cref="AssociationException"/> when it fails.
/// Dispose of this first, and then of the transport, which it does not own.
/// </remarks>
public sealed class IedClient : IAsyncDisposable
{
    // Devices limit the items of one request; libiec61850 takes 100.
    private const int MaxItems = 64;

    private readonly ControlOperator _controls;

    private IedClient(Association association, IedClientOptions options, TimeProvider clock)
    {
        Requester = new(association, options.Timeout, clock);
        Log = new(options.Audit, clock);
        Clock = clock;
        _controls = new(this, options.Timeout);
    }

    /// <summary>Completes with the cause when the association is gone.</summary>
    public Task<AssociationException> Ended => Requester.Ended;

    internal Requester Requester { get; }

    internal TransferLog Log { get; }

    internal TimeProvider Clock { get; }

    /// <summary>The RptID of each subscription, with its block.</summary>
    internal System.Collections.Concurrent.ConcurrentDictionary<string, ObjectName> ReportIds { get; } = new();

    /// <summary>Associates over a connection that either side may have opened.</summary>
    public static async Task<IedClient> ConnectAsync(
        IDuplexPipe transport,
        IedClientOptions options,
        TimeProvider clock,
        CancellationToken cancel = default
    )
    {
        using var deadline = new CancellationTokenSource(options.Timeout, clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, cancel);
        try
        {
            return new(
                await Association.ConnectAsync(
                    transport,
                    options.Local,
                    options.Remote,
                    options.MaxPduSize,
                    either.Token
                ),
                options,
                clock
            );
        }
        catch (OperationCanceledException e) when (!cancel.IsCancellationRequested)
        {
            throw new AssociationException($"the device did not associate within {options.Timeout.TotalSeconds} s", e);
        }
        catch (Exception e) when (e is MalformedException or IOException)
        {
            throw new AssociationException($"the association failed: {e.Message.TrimEnd('.')}", e);
        }
    }

    public async Task<(string Vendor, string Model, string Revision)> IdentifyAsync(CancellationToken cancel = default)
    {
        var (vendor, model, revision) = await Requester.AskAsync<IdentifyResponse>(
            new IdentifyRequest(),
            new("", ""),
            cancel
        );
        return (vendor, model, revision);
    }

    /// <summary>Asks the device for its whole model.</summary>
    public Task<IedModel> DiscoverAsync(CancellationToken cancel = default) => new Discovery(this, cancel).ModelAsync();

    public Task<MmsType> TypeOfAsync(ObjectName name, CancellationToken cancel = default) =>
        new Discovery(this, cancel).TypeAsync(name);

    public async Task<MmsValue> ReadAsync(ObjectName name, CancellationToken cancel = default)
    {
        var value = (await ReadBatchAsync([name], cancel))[0];
        return value.Error is { } error ? throw Refusal("read", name, error) : value;
    }

    /// <summary>Reads in as few requests as the PDU size allows. A variable that fails has its <see cref="MmsValue.Error"/>.</summary>
    public async Task<IReadOnlyList<MmsValue>> ReadAsync(
        IEnumerable<ObjectName> names,
        CancellationToken cancel = default
    )
    {
        var values = new List<MmsValue>();
        foreach (var batch in Batches(names, NameCodec.SizeOf))
        {
            values.AddRange(await ReadSplittingAsync([.. batch], cancel));
        }

        return values;
    }

    /// <summary>Every simple value of a variable, however large that is.</summary>
    public async Task<IReadOnlyList<(ObjectName Name, MmsValue Value)>> ReadLeavesAsync(
        ObjectName name,
        MmsType type,
        CancellationToken cancel = default
    )
    {
        // A whole node or constraint is not read at once: that would read SBO, and so select.
        if (!type.IsPieced && !type.Members.Any(member => member.Name == "SBO") && name.DataObject is not "")
        {
            try
            {
                return
                [
                    .. type.Flatten(await ReadAsync(name, cancel))
                        .Select(leaf => (name with { Item = name.Item + leaf.Path }, leaf.Value)),
                ];
            }
            catch (RefusedException e) when (e.AccessError is not null || type.Members.Count > 0)
            {
                if (e.AccessError is { } error)
                {
                    return [(name, MmsValue.Of(error))];
                }
            }
        }

        var leaves = new List<(ObjectName, MmsValue)>();
        foreach (var member in type.Members.Where(member => member.Name != "CO" && member.Name != "SBO"))
        {
            leaves.AddRange(await ReadLeavesAsync(name / member.Name, member.Type, cancel));
        }

        return leaves;
    }

    /// <summary>Writes in order. After a request with a refused item, no further request goes out.</summary>
    public async Task WriteAsync(
        IEnumerable<(ObjectName Name, MmsValue Value)> items,
        CancellationToken cancel = default
    )
    {
        foreach (var batch in Batches(items, item => NameCodec.SizeOf(item.Name) + DataCodec.SizeOf(item.Value)))
        {
            await AuditedAsync(TransferKind.Write, batch[0].Name, batch.Count, WriteBatchAsync(batch, cancel));
        }
    }

    /// <summary>Operates a control such as <c>LD/FSCH1$CO$EnaReq</c> by its own control model, and waits for its termination if it has one.</summary>
    public Task OperateAsync(ObjectName control, MmsValue value, CancellationToken cancel = default) =>
        AuditedAsync(TransferKind.Control, control, 1, _controls.OperateAsync(control, value, cancel));

    /// <summary>Reserves, configures and enables a report control block, and asks for a general interrogation.</summary>
    /// <param name="integrity">The period of integrity reports; null keeps the device's.</param>
    /// <param name="resumeAfter">For a buffered block: the EntryID of the last report that was dealt with.</param>
    public Task<ReportSubscription> SubscribeAsync(
        ObjectName block,
        TimeSpan? integrity = null,
        string? resumeAfter = null,
        CancellationToken cancel = default
    ) => ReportSubscription.StartAsync(this, block, integrity, resumeAfter, cancel);

    internal async Task<DataSet> GetDataSetAsync(ObjectName name, CancellationToken cancel = default) =>
        new(name, (await Requester.AskAsync<DataSetResponse>(new DataSetRequest(name), name, cancel)).Members);

    internal async Task<IReadOnlyList<MmsValue>> ReadDataSetAsync(ObjectName name, CancellationToken cancel = default)
    {
        var response = await Requester.AskAsync<ReadResponse>(new ReadRequest(new([], name), Echo: true), name, cancel);
        Log.Count(TransferKind.Read);
        return response.Values;
    }

    /// <summary>A name that starts with <c>@</c> lasts as long as the association.</summary>
    internal Task DefineDataSetAsync(DataSet dataSet, CancellationToken cancel = default) =>
        Requester.AskAsync<DefineDataSetResponse>(
            new DefineDataSetRequest(dataSet.Name, dataSet.Members),
            dataSet.Name,
            cancel
        );

    internal async Task DeleteDataSetAsync(ObjectName name, CancellationToken cancel = default)
    {
        if (
            await Requester.AskAsync<DeleteDataSetsResponse>(new DeleteDataSetsRequest([name]), name, cancel) is
            { Deleted: 0 } response
        )
        {
            throw new RefusedException(
                $"the device did not delete {name}: {(response.Matched == 0 ? "it does not exist" : "it is static or in use")}"
            );
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Requester.DisposeAsync();
        Log.Flush();
    }

    internal Task WriteAsync(ObjectName name, MmsValue value, CancellationToken cancel) =>
        WriteAsync([(name, value)], cancel);

    internal async Task WriteBatchAsync(List<(ObjectName Name, MmsValue Value)> batch, CancellationToken cancel)
    {
        var request = new WriteRequest(
            new([.. batch.Select(item => item.Name)]),
            [.. batch.Select(item => item.Value)]
        );
        var errors = (await Requester.AskAsync<WriteResponse>(request, batch[0].Name, cancel)).Errors;
        for (var i = 0; i < batch.Count; i++)
        {
            if ((i < errors.Count ? errors[i] : DataAccessError.ObjectInvalidated) is { } error)
            {
                throw Refusal("write", batch[i].Name, error);
            }
        }
    }

    private static RefusedException Refusal(string verb, ObjectName name, DataAccessError error) =>
        new($"the device refused to {verb} {name}: {error} ({(int)error})") { AccessError = error };

    private async Task AuditedAsync(TransferKind kind, ObjectName item, int count, Task transfer)
    {
        try
        {
            await transfer;
            Log.Record(kind, item, count, null);
        }
        catch (Exception e) when (e is Iec61850Exception or OperationCanceledException)
        {
            Log.Record(kind, item, count, e is Iec61850Exception ? e.Message : "the answer was not awaited");
            throw;
        }
    }

    private async Task<IReadOnlyList<MmsValue>> ReadBatchAsync(ObjectName[] names, CancellationToken cancel)
    {
        var values = (await Requester.AskAsync<ReadResponse>(new ReadRequest(new(names)), names[0], cancel)).Values;
        Log.Count(TransferKind.Read, failed: values is [{ Kind: MmsKind.Failure }]);
        return values.Count == names.Length
            ? values
            : throw new RefusedException(
                $"the device answered {names.Length} items from {names[0]} with {values.Count}"
            );
    }

    // Only the device knows how large its answer will be.
    private async Task<IReadOnlyList<MmsValue>> ReadSplittingAsync(ObjectName[] names, CancellationToken cancel)
    {
        try
        {
            return await ReadBatchAsync(names, cancel);
        }
        catch (RefusedException) when (names.Length > 1)
        {
            return
            [
                .. await ReadSplittingAsync(names[..(names.Length / 2)], cancel),
                .. await ReadSplittingAsync(names[(names.Length / 2)..], cancel),
            ];
        }
    }

    private IEnumerable<List<T>> Batches<T>(IEnumerable<T> items, Func<T, int> sizeOf)
    {
        var (batch, used) = (new List<T>(), 0);
        foreach (var item in items)
        {
            var size = sizeOf(item);
            if (batch.Count == MaxItems || (batch.Count > 0 && used + size > Requester.PduSize - PduWriter.Overhead))
            {
                yield return batch;
                (batch, used) = ([], 0);
            }

            batch.Add(item);
            used += size;
        }

        if (batch.Count > 0)
        {
            yield return batch;
        }
    }
}
