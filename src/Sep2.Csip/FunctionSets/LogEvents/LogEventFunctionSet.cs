using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

internal sealed class LogEventFunctionSet(LogEvents logEvents, PollRates rates) : IFunctionSet
{
    public static void AddServices(IServiceCollection services) => services.AddSingleton<LogEvents>();

    public void Declare(Node<Caller> root)
    {
        var (list, logEvent) = EndDeviceFunctionSet.DeviceNode(root).List("lel", typeof(LogEvent), logEvents);
        list.Polled(rates.Of(PolledResource.LogEventList))
            .When(EndDevices.IsEnabled)
            .Takes<LogEvent>(Methods.Post, logEvents.AddAsync);
        logEvent.Deleted(logEvents.DeleteAsync);
    }
}
