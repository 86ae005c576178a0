using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

/// <summary>Demand response programs with their EndDeviceControls, and what devices could shed.</summary>
internal sealed class LoadControlFunctionSet(LoadPrograms programs, ShedAvailabilities availabilities, PollRates rates)
    : IFunctionSet
{
    public const string Segment = "dr";

    /// <summary>Of the programs and of their controls, whose keys differ.</summary>
    public static readonly MridKind MridKind = new(9);

    public IEnumerable<MridKind> MridKinds => [MridKind];

    public static void AddServices(IServiceCollection services) =>
        services
            .AddSingleton<LoadPrograms>()
            .AddSingleton<ShedAvailabilities>()
            .AddSingleton<IEventOwner, LoadControlResponses>();

    public void Declare(Node<Caller> root)
    {
        var device = EndDeviceFunctionSet.DeviceNode(root);
        var (list, program) = device.List(Segment, typeof(DemandResponseProgram), programs);
        list.Polled(rates.Of(PolledResource.DemandResponseProgramList))
            .When(EndDevices.IsEnabledDer)
            .Subscribed(programs.VersionOfList);
        AssignmentFunctionSet.Offer(root, list, Segment, programs.HasAny);

        // 2023 forbids the link to the active controls.
        new EndDeviceControls()
            .Declare(program, typeof(EndDeviceControl), "edc")
            .Active.LinkedWhen(at => at.Call.Edition != Edition.Sep2023);

        availabilities.Declare(device);
    }

    public void FindAffected(Commit commit, AffectedSubscriptions affected)
    {
        affected.AddAudienceOf(commit.WritesOf<LoadControl>().Select(write => write.Record));
        if (commit.WritesOf<LoadProgram>().Any())
        {
            affected.AddAll();
        }
    }
}
