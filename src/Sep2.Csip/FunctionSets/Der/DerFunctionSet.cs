using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

/// <summary>DERPrograms with their controls, defaults and curves, as a view of the fleet's controls and series.</summary>
internal sealed class DerFunctionSet(DerPrograms programs, DerControls controls, DerCurves curves, PollRates rates)
    : IFunctionSet
{
    public IEnumerable<MridKind> MridKinds => DerMrids.Kinds;

    public static void AddServices(IServiceCollection services) =>
        services
            .AddSingleton<ModeWriter>()
            .AddSingleton<IModeCarrier>(provider => provider.GetRequiredService<ModeWriter>())
            .AddSingleton<Publications>()
            .AddSingleton<SeriesPublications>()
            .AddSingleton<DerPrograms>()
            .AddSingleton<DerControls>()
            .AddSingleton<DerCurves>()
            .AddSingleton<IEventOwner, ControlResponses>()
            .AddSingleton<IEventOwner, SeriesResponses>()
            .AddHostedService<HorizonNotifier>();

    public static Node<PublishedProgram> ProgramNode(Node<Caller> root) =>
        EndDeviceFunctionSet.DeviceNode(root).Descendant<PublishedProgram>("derp/*");

    public static string ProgramHref(Key device, Key program) => $"{Hrefs.EndDevice(device)}/derp/{program}";

    public void Declare(Node<Caller> root)
    {
        var (list, program) = EndDeviceFunctionSet.DeviceNode(root).List("derp", typeof(DERProgram), programs);
        list.Polled(rates.Of(PolledResource.DerProgramList))
            .When(EndDevices.IsEnabledDer)
            .Subscribed(at => programs.VersionOfList(programs.Listed(at), at.Call.Edition));
        program.Subscribed(at => DerPrograms.VersionOf([at.Subject]));

        // A default's version also rises with changes that leave the default as it is.
        program
            .Single("dderc", programs.ShowDefault)
            .Marks(Milestones.FetchedDefault)
            .When(at => at.Subject.HasDefault)
            .Subscribed()
            .ComparedAfter<DefaultDERControl>(wire => wire.Version = null);
        program.List("dc", typeof(DERCurve), curves);

        var (all, active, _) = controls.Declare(program, typeof(DERControl), "derc");
        controls.ShareEncodedPages(all);
        all.Marks(Milestones.FetchedControls);
        active.Marks(Milestones.FetchedControls);
    }

    public void FindAffected(Commit commit, AffectedSubscriptions affected)
    {
        foreach (var write in commit.Writes)
        {
            switch (write.Record)
            {
                case Control { Device: null }:
                    affected.AddAll();
                    break;
                case Control { Device.Key: var device }:
                    affected.AddAbout(device);
                    break;
                case DeviceReport { Facts: ReportedFacts.Abilities } report:
                    affected.AddAbout(report.Device);
                    break;
                case OrderSeries series:
                    affected.AddAbout(series.Device);
                    break;
            }
        }
    }
}
