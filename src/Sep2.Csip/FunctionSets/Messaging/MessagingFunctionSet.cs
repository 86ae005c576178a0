using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

/// <summary>TextMessages, in one MessagingProgram for each locale.</summary>
internal sealed class MessagingFunctionSet(MessagingPrograms programs, PollRates rates) : IFunctionSet
{
    /// <summary>Of the messages, and without a key of their programs.</summary>
    public static readonly MridKind MridKind = new(10);

    private const string Segment = "msg";

    public IEnumerable<MridKind> MridKinds => [MridKind];

    public static void AddServices(IServiceCollection services) =>
        services.AddSingleton<MessagingPrograms>().AddSingleton<IEventOwner, TextResponses>();

    public void Declare(Node<Caller> root)
    {
        var (list, program) = EndDeviceFunctionSet.DeviceNode(root).List(Segment, typeof(MessagingProgram), programs);
        list.Polled(rates.Of(PolledResource.MessagingProgramList))
            .When(EndDevices.IsEnabledDer)
            .Subscribed(programs.VersionOfList);
        program.Subscribed(at => at.Subject.Locale);
        AssignmentFunctionSet.Offer(root, list, Segment, programs.HasAny);

        // 2023 forbids the link to the active messages.
        new TextMessages()
            .Declare(program, typeof(TextMessage), "txt")
            .Active.LinkedWhen(at => at.Call.Edition != Edition.Sep2023);
    }

    public void FindAffected(Commit commit, AffectedSubscriptions affected) =>
        affected.AddAudienceOf(commit.WritesOf<CustomerMessage>().Select(write => write.Record));
}
