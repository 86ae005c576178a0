using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

/// <summary>The one ResponseSet, whose list takes the Responses to the events of all function sets.</summary>
internal sealed class ResponseFunctionSet(Responses responses, Mrids mrids, PollRates rates) : IFunctionSet
{
    public const string Segment = "rsps";

    /// <summary>The <c>replyTo</c> of every event.</summary>
    public const string ReplyTo = $"{Hrefs.Root}/{Segment}/0/rsp";

    private static readonly MridKind SetKind = new(7);

    public IEnumerable<MridKind> MridKinds => [SetKind];

    public static void AddServices(IServiceCollection services) => services.AddSingleton<Responses>();

    public void Declare(Node<Caller> root)
    {
        var (sets, set) = root.List(Segment, typeof(ResponseSet), new OneItem<Caller>("0", ShowSet));
        sets.Polled(rates.Of(PolledResource.ResponseSetList));
        set.List("rsp", typeof(Response), responses).List.Takes<Response>(Methods.Post, responses.AddAsync);
    }

    private ResponseSet ShowSet() => new() { MRID = mrids.Of(SetKind, default) };
}
