using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

internal sealed class TimeFunctionSet(TimeResource time, PollRates rates) : IFunctionSet
{
    public const string Segment = "tm";

    public static void AddServices(IServiceCollection services) => services.AddSingleton<TimeResource>();

    public void Declare(Node<Caller> root) => root.Single(Segment, time.Show).Polled(rates.Of(PolledResource.Time));
}
