namespace Sep2.Csip;

/// <summary>Every resource, as the function sets declare it. Routes, links, paging, HEAD, 405 and access follow from this.</summary>
internal sealed class ResourceTree
{
    private readonly Node<Caller> _root = new(typeof(DeviceCapability), (_, _) =>
        new(new DeviceCapability { Href = Hrefs.DeviceCapability })
    );
    private readonly Editions _editions;

    public ResourceTree(IEnumerable<IFunctionSet> functionSets, PollRates rates, Editions editions)
    {
        _editions = editions;
        _root.Polled(rates.Of(PolledResource.DeviceCapability));
        var mridKinds = new HashSet<MridKind>();
        foreach (var functionSet in functionSets)
        {
            functionSet.Declare(_root);
            if (!functionSet.MridKinds.All(mridKinds.Add))
            {
                throw new InvalidOperationException(
                    $"{functionSet.GetType().Name} issues a kind of mRID that is taken."
                );
            }
        }
    }

    public Node Root => _root;

    /// <exception cref="Refused">There is nothing at the path, or it is somebody else's.</exception>
    public async ValueTask<Place> FindAsync(Call call, string path)
    {
        Place place = new Place<Caller>(_root, call, Hrefs.Root, call.Caller);
        var rest = path.AsMemory().TrimEnd('/');
        if (rest.Span is Hrefs.DeviceCapability or "/dcap")
        {
            return place;
        }

        if (!rest.Span.StartsWith(Hrefs.Root + "/"))
        {
            throw Refused.NotFound();
        }

        rest = rest[Hrefs.Root.Length..];
        while (!rest.IsEmpty)
        {
            var end = rest.Span[1..].IndexOf('/') is >= 0 and var slash ? slash + 1 : rest.Length;
            var child = await place.ChildAsync(rest[1..end]) ?? throw NothingBelow(place);
            if (child.Device != place.Device && child.Device is { } device)
            {
                call.Edition = _editions.Of(device);
            }

            place = child;
            rest = rest[end..];
        }

        return place;
    }

    private static Refused NothingBelow(Place place) =>
        place.Device?.Device.Enabled == false ? Refused.Forbidden("The device is disabled.") : Refused.NotFound();
}
