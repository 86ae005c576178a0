using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

/// <summary>The FunctionSetAssignments, from which a device reaches its programs.</summary>
internal sealed class AssignmentFunctionSet(Assignments assignments, DerPrograms programs, PollRates rates)
    : IFunctionSet
{
    public IEnumerable<MridKind> MridKinds => [Assignments.MridKind];

    public static void AddServices(IServiceCollection services) => services.AddSingleton<Assignments>();

    /// <summary>Has every FunctionSetAssignments link to one of the EndDevice's lists, while that has something to show.</summary>
    /// <param name="segment">Where the list lies below the EndDevice.</param>
    public static void Offer(Node<Caller> root, Node<DeviceEntry> list, string segment, Func<Place, bool> hasContent)
    {
        var device = EndDeviceFunctionSet.DeviceNode(root);
        device.Descendant<DeviceEntry>("fsa").Subscribed(VersionOf);
        device
            .Descendant<ProgramSet>("fsa/*")
            .Subscribed(VersionOf)
            .Link(list, at => hasContent(at) ? PlaceOf(at) : null);

        string VersionOf(Place at) => hasContent(at) ? segment : "";

        Place<DeviceEntry> PlaceOf(Place at) =>
            new(list, at.Call, $"{Hrefs.EndDevice(at.Device!.Key)}/{segment}", at.Device) { Device = at.Device };
    }

    public void Declare(Node<Caller> root)
    {
        var (list, fsa) = EndDeviceFunctionSet
            .DeviceNode(root)
            .List("fsa", typeof(FunctionSetAssignments), assignments);
        list.Polled(rates.Of(PolledResource.FunctionSetAssignmentsList))
            .When(EndDevices.IsEnabledDer)
            .Subscribed(assignments.VersionOfList);
        fsa.Subscribed(at => at.Subject.Version);
        LinkBelowRoot(TimeFunctionSet.Segment);
        LinkBelowRoot(ResponseFunctionSet.Segment);
        fsa.View(
                "derp",
                DerFunctionSet.ProgramNode(root),
                (at, page) => page.Of(at.Subject.Programs),
                (at, program) => DerFunctionSet.ProgramHref(at.Device!.Key, program.Key)
            )
            .Polled(rates.Of(PolledResource.DerProgramList))
            .Subscribed(at => programs.VersionOfList(at.Subject.Programs, at.Call.Edition));

        void LinkBelowRoot(string segment)
        {
            var target = root.Descendant<Caller>(segment);
            var href = $"{Hrefs.Root}/{segment}";
            fsa.Link(target, at => new Place<Caller>(target, at.Call, href, at.Call.Caller));
        }
    }
}
