using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Sep2.Admin;

/// <summary>Marks a route as a page. Pages only read: their forms go to the JSON API, so the console can do nothing that a DERMS cannot.</summary>
internal sealed class ConsolePage
{
    /// <summary>A filter that is refused gives the same page with the cause, so that the user can correct it there.</summary>
    public static async Task RenderFilteredAsync<TPage>(HttpContext http)
        where TPage : IComponent
    {
        try
        {
            await RenderAsync<TPage>(http, StatusCodes.Status200OK, []);
        }
        catch (FleetException refusal) when (refusal.Refusal == Refusal.Invalid && http.Request.Query.Count > 0)
        {
            http.RequestServices.GetRequiredService<Visit>().FilterFault = refusal.Message;
            await RenderAsync<TPage>(http, StatusCodes.Status200OK, []);
        }
    }

    public static async Task RenderAsync<TPage>(HttpContext http, int status, Dictionary<string, object?> parameters)
        where TPage : IComponent
    {
        var services = http.RequestServices;
        Language.Current = Language.Of(http.Request);
        services
            .GetRequiredService<Visit>()
            .Begin(http, services.GetRequiredService<IAntiforgery>().GetAndStoreTokens(http).RequestToken!);
        await using var renderer = new HtmlRenderer(services, services.GetRequiredService<ILoggerFactory>());
        var html = await renderer.Dispatcher.InvokeAsync(async () =>
            (await renderer.RenderComponentAsync<TPage>(ParameterView.FromDictionary(parameters))).ToHtmlString()
        );
        (http.Response.StatusCode, http.Response.ContentType) = (status, "text/html; charset=utf-8");
        await http.Response.WriteAsync(html);
    }
}
