namespace Sep2.Csip;

/// <summary>Every resource, declared once. Routes, links, paging, HEAD, 405 and access follow from this.</summary>
internal sealed class ResourceTree
{
    private readonly Node<Caller> _root = new(typeof(DeviceCapability), (_, _) =>
        new(new DeviceCapability { Href = Hrefs.DeviceCapability })
    );
    private readonly RateIndex _rateIndex;
    private readonly Editions _editions;

    public ResourceTree(
        RateIndex rateIndex,
        Editions editions,
        CsipOptions options,
        TimeResource clock,
        EndDevices endDevices,
        InBandRegistration registration,
        Reports reports,
        LogEvents logEvents,
        Assignments assignments,
        DerPrograms programs,
        DerControls events,
        DerCurves curves,
        Responses responses,
        Mirrors mirrors,
        UsagePoints usagePoints,
        ReadingSets readingSets,
        Subscriptions subscriptions
    )
    {
        _rateIndex = rateIndex;
        _editions = editions;
        _root.Polled(Rate(PolledResource.DeviceCapability));
        var time = _root.Single("tm", clock.Show).Polled(Rate(PolledResource.Time));

        var (devices, device, _) = _root.List("edev", typeof(EndDevice), endDevices);
        devices
            .Polled(Rate(PolledResource.EndDeviceList))
            .Subscribed(endDevices.VersionOfList)
            .Takes<EndDevice>(Methods.Post, registration.RegisterAsync);
        device.Subscribed(endDevices.VersionOf).Deleted(registration.DeleteAsync);
        device
            .Single("rg", endDevices.ShowRegistration)
            .Marks(Milestones.ReadPin)
            .Polled(Rate(PolledResource.Registration))
            .When(IsEnabled);
        reports.Declare(device, ReportKind.Information, "di").When(IsEnabled);
        reports.Declare(device, ReportKind.DeviceStatus, "dstat").When(IsEnabled);
        reports.Declare(device, ReportKind.PowerStatus, "ps").When(IsEnabled);
        reports
            .Declare(device, ConnectionPoints.KindFor(options), "cp")
            .WithLocation()
            .When(at => IsDer(at) && SepXml.Supports(at.Call.Edition, typeof(ConnectionPoint)));

        var (log, logEvent, _) = device.List("lel", typeof(LogEvent), logEvents);
        log.Polled(Rate(PolledResource.LogEventList)).When(IsEnabled).Takes<LogEvent>(Methods.Post, logEvents.AddAsync);
        logEvent.Deleted(logEvents.DeleteAsync);

        // Nobody can dial a controller behind a gateway, so that polls.
        var (subscriptionList, subscription, _) = device.List("sub", typeof(WireSubscription), subscriptions);
        subscriptionList
            .Polled(Rate(PolledResource.SubscriptionList))
            .When(at => IsEnabled(at) && at.Call.Caller.Entry!.Device.Link.Tunnel is null)
            .LinkedWhen(at => at.Device == at.Call.Caller.Entry || !options.IsStrict(at.Call.Edition))
            .Takes<WireSubscription>(Methods.Post, subscriptions.AddAsync);
        subscription
            .Takes<WireSubscription>(Methods.Put, subscriptions.ReplaceAsync)
            .Deleted(subscriptions.DeleteAsync);

        var (ders, der, _) = device.List("der", typeof(DER), new OneItem<DeviceEntry>("1", () => new DER()));
        ders.Polled(Rate(PolledResource.DerList)).When(IsDer);
        reports.Declare(der, ReportKind.Capability, "dercap");
        reports.Declare(der, ReportKind.Settings, "derg");
        reports.Declare(der, ReportKind.Status, "ders");
        reports.Declare(der, ReportKind.Availability, "dera");

        var (allPrograms, program, _) = device.List("derp", typeof(DERProgram), programs);
        allPrograms
            .Polled(Rate(PolledResource.DerProgramList))
            .When(IsDer)
            .Subscribed(at => programs.VersionOfList(programs.Listed(at), at.Call.Edition));
        program.Subscribed(at => DerPrograms.VersionOf([at.Subject]));
        program
            .Single("dderc", programs.ShowDefault)
            .Marks(Milestones.FetchedDefault)
            .When(at => at.Subject.HasDefault)
            .Subscribed();
        program.List("dc", typeof(DERCurve), curves);
        var (controls, control, _) = program.List("derc", typeof(DERControl), events);
        controls
            .Marks(Milestones.FetchedControls)
            .Subscribed(at => DerControls.VersionOf(at.Subject))
            .Encoded((at, page) => DerControls.EncodedAsync(controls, at, page));
        program
            .View(
                "actderc",
                control,
                DerControls.Active,
                DerControls.HrefOf,
                nameof(DERProgram.ActiveDERControlListLink)
            )
            .Marks(Milestones.FetchedControls);

        var (sets, set, _) = _root.List("rsps", typeof(ResponseSet), new OneItem<Caller>("0", responses.ShowSet));
        sets.Polled(Rate(PolledResource.ResponseSetList));
        set.List("rsp", typeof(Response), responses).List.Takes<Response>(Methods.Post, responses.AddAsync);

        var (fsas, fsa, _) = device.List("fsa", typeof(FunctionSetAssignments), assignments);
        fsas.Polled(Rate(PolledResource.FunctionSetAssignmentsList)).When(IsDer).Subscribed(assignments.VersionOfList);
        fsa.Subscribed(at => at.Subject.Version)
            .Link(time, at => AtRoot(time, at, "tm"))
            .Link(sets, at => AtRoot(sets, at, "rsps"));
        fsa.View(
                "derp",
                program,
                (at, page) => page.Of(at.Subject.Programs),
                (at, found) => Hrefs.Program(at.Device!.Key, found.Key)
            )
            .Polled(Rate(PolledResource.DerProgramList))
            .Subscribed(at => programs.VersionOfList(at.Subject.Programs, at.Call.Edition));

        var (mirrorList, mirror, _) = _root.List("mup", typeof(MirrorUsagePoint), mirrors);
        mirrorList
            .Polled(Rate(PolledResource.MirrorUsagePointList))
            .Takes<MirrorUsagePoint>(Methods.Post, mirrors.CreateAsync, Mirrors.MaxBodyBytes);
        mirror
            .Takes<MirrorMeterReading>(Methods.Post, mirrors.AddAsync, Mirrors.MaxBodyBytes)
            .Takes<MirrorMeterReadingList>(Methods.Post, mirrors.AddAsync)
            .Takes<MirrorUsagePoint>(Methods.Put | Methods.Post, mirrors.ReplaceAsync)
            .Deleted(mirrors.DeleteAsync);

        var (points, point, _) = _root.List("upt", typeof(UsagePoint), usagePoints);
        points.Polled(Rate(PolledResource.UsagePointList));
        var meterReading = point.List("mr", typeof(MeterReading), new MeterReadings()).Item;
        meterReading.Single("rt", MeterReadings.ShowType);
        meterReading.Single("r", typeof(WireReading), usagePoints.ShowCurrentAsync).Subscribed(conditional: true);
        meterReading.List("rs", typeof(ReadingSet), readingSets).Item.List("r", typeof(WireReading), new SetReadings());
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

        rest = rest.Span.StartsWith(Hrefs.Root + "/") ? rest[Hrefs.Root.Length..] : throw Refused.NotFound();
        while (!rest.IsEmpty)
        {
            var end = rest.Span[1..].IndexOf('/') is >= 0 and var slash ? slash + 1 : rest.Length;
            var child = await place.ChildAsync(rest[1..end])
                ?? throw (
                    place.Device?.Device.Enabled == false
                        ? Refused.Forbidden("The device is disabled.")
                        : Refused.NotFound()
                );
            if (child.Device != place.Device && child.Device is { } device)
            {
                call.Edition = _editions.Of(device);
            }

            (place, rest) = (child, rest[end..]);
        }

        return place;
    }

    private static bool IsEnabled(Place at) => at.Device!.Device.Enabled;

    private static bool IsDer(Place at) => at.Device!.Device is { Enabled: true, Role: DeviceRole.Device };

    private static Place<Caller> AtRoot(Node<Caller> node, Place from, string segment) =>
        new(node, from.Call, $"{Hrefs.Root}/{segment}", from.Call.Caller);

    private Func<Place, uint> Rate(PolledResource resource) =>
        at => _rateIndex.Of(at.Device ?? at.Call.Caller.Entry).PollSeconds(resource);
}
