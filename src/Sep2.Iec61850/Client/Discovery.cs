namespace Sep2.Iec61850;

/// <summary>Learns a model from the device's name lists and access attributes.</summary>
internal sealed class Discovery(IedClient client, CancellationToken cancel)
{
    private const int MaxNames = 500_000;

    private readonly Dictionary<string, ILookup<string, string>> _children = [];
    private int _names;

    public async Task<IedModel> ModelAsync()
    {
        var (devices, dataSets) = (new List<MmsMember>(), new List<DataSet>());
        foreach (var domain in await NamesAsync(ObjectClass.Domain, ""))
        {
            devices.Add(new(domain, await PieceAsync(new(domain, ""))));
            foreach (var name in await OrNone(NamesAsync(ObjectClass.DataSet, domain)) ?? [])
            {
                dataSets.AddRange(
                    await OrNone(client.GetDataSetAsync(new(domain, name), cancel)) is { } dataSet ? [dataSet] : []
                );
            }
        }

        return Bounded(() => new IedModel(devices) { DataSets = dataSets });
    }

    public async Task<MmsType> TypeAsync(ObjectName name)
    {
        try
        {
            return (await client.Requester.AskAsync<TypeResponse>(new TypeRequest(name), name, cancel)).Type;
        }
        catch (RefusedException)
        {
            // The description may exceed the PDU size, for which each device has its own error.
            if (
                name.Item.Count(c => c == '$') < DataCodec.MaxNesting
                && (await OrNone(ChildrenAsync(name.Domain)))?.Contains(name.Item) == true
            )
            {
                return await PieceAsync(name);
            }

            throw;
        }
    }

    private static async Task<T?> OrNone<T>(Task<T> optional)
        where T : class
    {
        try
        {
            return await optional;
        }
        catch (RefusedException)
        {
            return null;
        }
    }

    private static T Bounded<T>(Func<T> build)
    {
        try
        {
            return build();
        }
        catch (MalformedException e)
        {
            throw new RefusedException($"the device's model is too large: {e.Message}");
        }
    }

    private async Task<MmsType> PieceAsync(ObjectName name)
    {
        var members = new List<MmsMember>();
        long leaves = 0;
        foreach (var child in (await ChildrenAsync(name.Domain))[name.Item].TakeWhile(_ => leaves <= MmsType.MaxLeaves))
        {
            members.Add(new(child, await OrNone(TypeAsync(name / child)) ?? new(MmsKind.Failure)));
            leaves += members[^1].Type.LeafCount;
        }

        return Bounded(() => new MmsType(members) { IsPieced = true });
    }

    private async Task<ILookup<string, string>> ChildrenAsync(string domain)
    {
        if (!_children.TryGetValue(domain, out var children))
        {
            // Not every device lists a node by itself.
            var names = (await NamesAsync(ObjectClass.Variable, domain))
                .Select(item => new ObjectName(domain, item))
                .SelectMany(name => new[] { name with { Item = name.Node }, name })
                .Where(name => name.Last is not "")
                .Distinct();
            children = _children[domain] = names.ToLookup(name => name.Parent.Item, name => name.Last);
        }

        return children;
    }

    private async Task<List<string>> NamesAsync(ObjectClass objectClass, string domain)
    {
        var (names, seen) = (new List<string>(), new HashSet<string>());
        while (true)
        {
            var page = await client.Requester.AskAsync<NameListResponse>(
                new NameListRequest(objectClass, domain, names.LastOrDefault()),
                new(domain, ""),
                cancel
            );
            var before = names.Count;
            names.AddRange(page.Names.Where(seen.Add));
            if ((_names += names.Count - before) > MaxNames)
            {
                throw new RefusedException($"the device lists more than {MaxNames} names");
            }

            // A page without a new name also ends the list of a device that never says so.
            if (!page.MoreFollows || names.Count == before)
            {
                return names;
            }
        }
    }
}
