using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

/// <summary>The FunctionSetAssignments, from which a device reaches its programs.</summary>
internal sealed class AssignmentFunctionSet(Assignments assignments, DerPrograms programs, PollRates rates)
    : IFunctionSet
{
    public IEnumerable<MridKind> MridKinds => [Assignments.MridKind];

    public static void AddServices(IServiceCollection services) => services.AddSingleton<Assignments>();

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
