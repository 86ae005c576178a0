namespace Sep2.Iec61850;

/// <param name="Creator">Null for a data set of the model, which cannot be deleted.</param>
internal sealed record ServedDataSet(IReadOnlyList<ObjectName> Members, IReadOnlyList<Slot> Slots, string? Creator);

/// <summary>Static data sets, and dynamic ones of the device or of one association.</summary>
internal sealed class ServedDataSets(IedModel model)
{
    public const int MaxDynamic = 32,
        MaxMembers = 250;
    private const int MaxLeaves = 5000,
        MaxNameLength = 64;

    private readonly Dictionary<ObjectName, ServedDataSet> _shared = model
        .DataSets.Where(dataSet => dataSet.Members.All(model.Has))
        .DistinctBy(dataSet => dataSet.Name)
        .ToDictionary(
            dataSet => dataSet.Name,
            dataSet => new ServedDataSet(
                dataSet.Members,
                [.. dataSet.Members.Select(member => model.Find(member)!.Value)],
                null
            )
        );

    public ServedDataSet? Find(ObjectName name, Peer? peer) =>
        _shared.GetValueOrDefault(name) ?? peer?.DataSets.GetValueOrDefault(name);

    public ServedDataSet? Find(string reference, Peer? peer) =>
        ObjectName.TryParse(reference, out var name) ? Find(name, peer) : null;

    public string[] NamesIn(string domain, Peer peer) =>
        [
            .. _shared
                .Keys.Concat(peer.DataSets.Keys)
                .Where(name => name.Domain == domain)
                .Select(name => name.Item)
                .Order(StringComparer.Ordinal),
        ];

    public Response Define(DefineDataSetRequest request, Peer peer)
    {
        var (name, members) = request;
        var home = HomeOf(name, peer);
        if (
            (home == _shared && !model.Has(name with { Item = name.Node }))
            || !ObjectName.TryParse(name.ToString(), out var parsed)
            || parsed != name
            || !members.All(model.Has)
        )
        {
            return ErrorResponse.ObjectUndefined;
        }

        if (home.ContainsKey(name))
        {
            return ErrorResponse.ObjectExists;
        }

        List<Slot> slots = [.. members.Select(member => model.Find(member)!.Value)];
        var excess =
            members.Count is 0 or > MaxMembers ? $"a data set has 1 to {MaxMembers} members"
            : slots.Sum(slot => (long)slot.Type.LeafCount) > MaxLeaves ? $"a data set has at most {MaxLeaves} values"
            : name.Item.Length > MaxNameLength ? $"a data set's name has at most {MaxNameLength} characters"
            : home.Values.Count(dataSet => dataSet.Creator is not null) >= MaxDynamic
                ? $"{MaxDynamic} dynamic data sets exist already"
            : null;
        if (excess is not null)
        {
            // The protocol's error cannot say which limit it is.
            peer.Log.Record(TransferKind.Write, name, 1, excess);
            return ErrorResponse.CapabilityUnavailable;
        }

        home[name] = new(members, slots, peer.Name);
        return new DefineDataSetResponse();
    }

    public Response Delete(DeleteDataSetsRequest request, Peer peer, Func<ObjectName, bool> isInUse)
    {
        var matched = request.Names.Distinct().Where(name => Find(name, peer) is not null).ToList();
        var deletable = matched
            .Where(name =>
                Find(name, peer)!.Creator is { } creator && (!peer.ReadOnly || creator == peer.Name) && !isInUse(name)
            )
            .ToList();
        deletable.ForEach(name => HomeOf(name, peer).Remove(name));
        return new DeleteDataSetsResponse(matched.Count, deletable.Count);
    }

    private Dictionary<ObjectName, ServedDataSet> HomeOf(ObjectName name, Peer peer) =>
        name.Domain == ObjectName.OfAssociation ? peer.DataSets : _shared;
}
