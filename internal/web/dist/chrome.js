/*! Includes the work of others: see licenses.txt beside this file. */
var Gl=/<\/?(slot|div)( (name|id|part)="[\w-]+")*>/g;window.trustedTypes?.createPolicy("default",{createHTML:(t,e,i)=>/^(ShadowRoot|DOMParser) /.test(i)||!t.replace(Gl,"").includes("<")?t:null});var na=class{addEventListener(){}removeEventListener(){}dispatchEvent(){return!0}},sa=class extends na{},oa=class extends sa{constructor(){super(...arguments),this.role=null}},Ur=class{observe(){}unobserve(){}disconnect(){}},Hs={createElement:function(){return new pi.HTMLElement},createElementNS:function(){return new pi.HTMLElement},addEventListener(){},removeEventListener(){},dispatchEvent(t){return!1}},pi={ResizeObserver:Ur,document:Hs,Node:sa,Element:oa,HTMLElement:class extends oa{constructor(){super(...arguments),this.innerHTML=""}get content(){return new pi.DocumentFragment}},DocumentFragment:class extends na{},customElements:{get:function(){},define:function(){},whenDefined:function(){}},localStorage:{getItem(t){return null},setItem(t,e){},removeItem(t){}},CustomEvent:function(){},getComputedStyle:function(){},navigator:{languages:[],get userAgent(){return""}},matchMedia(t){return{matches:!1,media:t}},DOMParser:class{parseFromString(e,i){return{body:{textContent:e}}}}},Fs="global"in globalThis&&globalThis?.global===globalThis||typeof window>"u"||typeof window.customElements>"u",Ws=Object.keys(pi).every(t=>t in globalThis),l=Fs&&!Ws?pi:globalThis,N=Fs&&!Ws?Hs:globalThis.document;var m={MEDIA_PLAY_REQUEST:"mediaplayrequest",MEDIA_PAUSE_REQUEST:"mediapauserequest",MEDIA_MUTE_REQUEST:"mediamuterequest",MEDIA_UNMUTE_REQUEST:"mediaunmuterequest",MEDIA_LOOP_REQUEST:"medialooprequest",MEDIA_VOLUME_REQUEST:"mediavolumerequest",MEDIA_SEEK_REQUEST:"mediaseekrequest",MEDIA_AIRPLAY_REQUEST:"mediaairplayrequest",MEDIA_ENTER_FULLSCREEN_REQUEST:"mediaenterfullscreenrequest",MEDIA_EXIT_FULLSCREEN_REQUEST:"mediaexitfullscreenrequest",MEDIA_PREVIEW_REQUEST:"mediapreviewrequest",MEDIA_ENTER_PIP_REQUEST:"mediaenterpiprequest",MEDIA_EXIT_PIP_REQUEST:"mediaexitpiprequest",MEDIA_ENTER_CAST_REQUEST:"mediaentercastrequest",MEDIA_EXIT_CAST_REQUEST:"mediaexitcastrequest",MEDIA_SHOW_TEXT_TRACKS_REQUEST:"mediashowtexttracksrequest",MEDIA_HIDE_TEXT_TRACKS_REQUEST:"mediahidetexttracksrequest",MEDIA_SHOW_SUBTITLES_REQUEST:"mediashowsubtitlesrequest",MEDIA_DISABLE_SUBTITLES_REQUEST:"mediadisablesubtitlesrequest",MEDIA_TOGGLE_SUBTITLES_REQUEST:"mediatogglesubtitlesrequest",MEDIA_PLAYBACK_RATE_REQUEST:"mediaplaybackraterequest",MEDIA_RENDITION_REQUEST:"mediarenditionrequest",MEDIA_AUDIO_TRACK_REQUEST:"mediaaudiotrackrequest",MEDIA_SEEK_TO_LIVE_REQUEST:"mediaseektoliverequest",REGISTER_MEDIA_STATE_RECEIVER:"registermediastatereceiver",UNREGISTER_MEDIA_STATE_RECEIVER:"unregistermediastatereceiver"},I={MEDIA_CHROME_ATTRIBUTES:"mediachromeattributes",MEDIA_CONTROLLER:"mediacontroller"},Pr={MEDIA_AIRPLAY_UNAVAILABLE:"mediaAirplayUnavailable",MEDIA_AUDIO_TRACK_ENABLED:"mediaAudioTrackEnabled",MEDIA_AUDIO_TRACK_LIST:"mediaAudioTrackList",MEDIA_AUDIO_TRACK_UNAVAILABLE:"mediaAudioTrackUnavailable",MEDIA_BUFFERED:"mediaBuffered",MEDIA_CAST_UNAVAILABLE:"mediaCastUnavailable",MEDIA_CHAPTERS_CUES:"mediaChaptersCues",MEDIA_CURRENT_TIME:"mediaCurrentTime",MEDIA_DURATION:"mediaDuration",MEDIA_ENDED:"mediaEnded",MEDIA_ERROR:"mediaError",MEDIA_ERROR_CODE:"mediaErrorCode",MEDIA_ERROR_MESSAGE:"mediaErrorMessage",MEDIA_FULLSCREEN_UNAVAILABLE:"mediaFullscreenUnavailable",MEDIA_HAS_PLAYED:"mediaHasPlayed",MEDIA_HEIGHT:"mediaHeight",MEDIA_IS_AIRPLAYING:"mediaIsAirplaying",MEDIA_IS_CASTING:"mediaIsCasting",MEDIA_IS_FULLSCREEN:"mediaIsFullscreen",MEDIA_IS_PIP:"mediaIsPip",MEDIA_LOADING:"mediaLoading",MEDIA_MUTED:"mediaMuted",MEDIA_LOOP:"mediaLoop",MEDIA_PAUSED:"mediaPaused",MEDIA_PIP_UNAVAILABLE:"mediaPipUnavailable",MEDIA_PLAYBACK_RATE:"mediaPlaybackRate",MEDIA_PREVIEW_CHAPTER:"mediaPreviewChapter",MEDIA_PREVIEW_COORDS:"mediaPreviewCoords",MEDIA_PREVIEW_IMAGE:"mediaPreviewImage",MEDIA_PREVIEW_TIME:"mediaPreviewTime",MEDIA_RENDITION_LIST:"mediaRenditionList",MEDIA_RENDITION_SELECTED:"mediaRenditionSelected",MEDIA_RENDITION_UNAVAILABLE:"mediaRenditionUnavailable",MEDIA_SEEKABLE:"mediaSeekable",MEDIA_STREAM_TYPE:"mediaStreamType",MEDIA_SUBTITLES_LIST:"mediaSubtitlesList",MEDIA_SUBTITLES_SHOWING:"mediaSubtitlesShowing",MEDIA_TARGET_LIVE_WINDOW:"mediaTargetLiveWindow",MEDIA_TIME_IS_LIVE:"mediaTimeIsLive",MEDIA_VOLUME:"mediaVolume",MEDIA_VOLUME_LEVEL:"mediaVolumeLevel",MEDIA_VOLUME_UNAVAILABLE:"mediaVolumeUnavailable",MEDIA_LANG:"mediaLang",MEDIA_WIDTH:"mediaWidth"},$s=Object.entries(Pr),s=$s.reduce((t,[e,i])=>(t[e]=i.toLowerCase(),t),{}),ql={USER_INACTIVE_CHANGE:"userinactivechange",BREAKPOINTS_CHANGE:"breakpointchange",BREAKPOINTS_COMPUTED:"breakpointscomputed"},ut=$s.reduce((t,[e,i])=>(t[e]=i.toLowerCase(),t),{...ql}),Zu=Object.entries(ut).reduce((t,[e,i])=>{let a=s[e];return a&&(t[i]=a),t},{userinactivechange:"userinactive"}),Bs=Object.entries(s).reduce((t,[e,i])=>{let a=ut[e];return a&&(t[i]=a),t},{userinactive:"userinactivechange"}),re={SUBTITLES:"subtitles",CAPTIONS:"captions",DESCRIPTIONS:"descriptions",CHAPTERS:"chapters",METADATA:"metadata"},Ye={DISABLED:"disabled",HIDDEN:"hidden",SHOWING:"showing"};var la={MOUSE:"mouse",PEN:"pen",TOUCH:"touch"},ne={UNAVAILABLE:"unavailable",UNSUPPORTED:"unsupported"},oe={LIVE:"live",ON_DEMAND:"on-demand",UNKNOWN:"unknown"};var Vs={INLINE:"inline",FULLSCREEN:"fullscreen",PICTURE_IN_PICTURE:"picture-in-picture"};var Ks=new WeakMap,Nr=t=>{let e=Ks.get(t);return e||Ks.set(t,e=new Set),e},Gs=new l.ResizeObserver(t=>{for(let e of t)for(let i of Nr(e.target))i(e)});function Fe(t,e){Nr(t).add(e),Gs.observe(t)}function We(t,e){let i=Nr(t);i.delete(e),i.size||Gs.unobserve(t)}function W(t){let e={};for(let i of t)e[i.name]=i.value;return e}function Qe(t){var e;return(e=da(t))!=null?e:ke(t,"media-controller")}function da(t){var e;let{MEDIA_CONTROLLER:i}=I,a=t.getAttribute(i);if(a)return(e=ct(t))==null?void 0:e.getElementById(a)}var te=(t,e)=>!t||!e?!1:t?.contains(e)?!0:te(t,e.getRootNode().host),ke=(t,e)=>{if(!t)return null;let i=t.closest(e);return i||ke(t.getRootNode().host,e)};function vi(t=document){var e;let i=t?.activeElement;return i?(e=vi(i.shadowRoot))!=null?e:i:null}function ct(t){var e;let i=(e=t?.getRootNode)==null?void 0:e.call(t);return i instanceof ShadowRoot||i instanceof Document?i:null}function ua(t,{depth:e=3,checkOpacity:i=!0,checkVisibilityCSS:a=!0}={}){if(t.checkVisibility)return t.checkVisibility({checkOpacity:i,checkVisibilityCSS:a});let r=t;for(;r&&e>0;){let n=getComputedStyle(r);if(i&&n.opacity==="0"||a&&n.visibility==="hidden"||n.display==="none")return!1;r=r.parentElement,e--}return!0}function qs(t,e,i,a){let r=a.x-i.x,n=a.y-i.y,o=r*r+n*n;if(o===0)return 0;let d=((t-i.x)*r+(e-i.y)*n)/o;return Math.max(0,Math.min(1,d))}function P(t,e){let i=Yl(t,a=>a===e);return i||Ei(t,e)}function Yl(t,e){var i,a;let r;for(r of(i=t.querySelectorAll("style:not([media])"))!=null?i:[]){let n;try{n=(a=r.sheet)==null?void 0:a.cssRules}catch{continue}for(let o of n??[])if(e(o.selectorText))return o}}function Ei(t,e){var i,a;let r=(i=t.querySelectorAll("style:not([media])"))!=null?i:[],n=r?.[r.length-1];if(!n?.sheet)return console.warn("Media Chrome: No style sheet found on style tag of",t),{style:{setProperty:()=>{},removeProperty:()=>"",getPropertyValue:()=>""}};let o=n?.sheet.insertRule(`${e}{}`,n.sheet.cssRules.length);return(a=n.sheet.cssRules)==null?void 0:a[o]}function J(t,e,i=Number.NaN){let a=t.getAttribute(e);return a!=null?+a:i}function j(t,e,i){let a=+i;if(i==null||Number.isNaN(a)){t.hasAttribute(e)&&t.removeAttribute(e);return}J(t,e,void 0)!==a&&t.setAttribute(e,`${a}`)}function y(t,e){return t.hasAttribute(e)}function k(t,e,i){if(i==null){t.hasAttribute(e)&&t.removeAttribute(e);return}y(t,e)!=i&&t.toggleAttribute(e,i)}function C(t,e,i=null){var a;return(a=t.getAttribute(e))!=null?a:i}function D(t,e,i){if(i==null){t.hasAttribute(e)&&t.removeAttribute(e);return}let a=`${i}`;C(t,e,void 0)!==a&&t.setAttribute(e,a)}var Ys=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},fe=(t,e,i)=>(Ys(t,e,"read from private field"),i?i.call(t):e.get(t)),Ql=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},ca=(t,e,i,a)=>(Ys(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),z;function zl(t){return`
    <style>
      :host {
        display: var(--media-control-display, var(--media-gesture-receiver-display, inline-block));
        box-sizing: border-box;
      }
    </style>
  `}var Dt=class extends l.HTMLElement{constructor(){if(super(),Ql(this,z,void 0),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=W(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(e)}}static get observedAttributes(){return[I.MEDIA_CONTROLLER,s.MEDIA_PAUSED]}attributeChangedCallback(e,i,a){var r,n,o,d,u;e===I.MEDIA_CONTROLLER&&(i&&((n=(r=fe(this,z))==null?void 0:r.unassociateElement)==null||n.call(r,this),ca(this,z,null)),a&&this.isConnected&&(ca(this,z,(o=this.getRootNode())==null?void 0:o.getElementById(a)),(u=(d=fe(this,z))==null?void 0:d.associateElement)==null||u.call(d,this)))}connectedCallback(){var e,i;this.tabIndex=-1,this.setAttribute("aria-hidden","true"),ca(this,z,Xl(this)),this.getAttribute(I.MEDIA_CONTROLLER)&&((i=(e=fe(this,z))==null?void 0:e.associateElement)==null||i.call(e,this)),fe(this,z)&&(fe(this,z).addEventListener("pointerdown",this),fe(this,z).addEventListener("click",this),fe(this,z).hasAttribute("tabindex")||(fe(this,z).tabIndex=0))}disconnectedCallback(){var e,i,a,r;this.getAttribute(I.MEDIA_CONTROLLER)&&((i=(e=fe(this,z))==null?void 0:e.unassociateElement)==null||i.call(e,this)),(a=fe(this,z))==null||a.removeEventListener("pointerdown",this),(r=fe(this,z))==null||r.removeEventListener("click",this),ca(this,z,null)}handleEvent(e){var i;let a=(i=e.composedPath())==null?void 0:i[0];if(["video","media-controller"].includes(a?.localName)){if(e.type==="pointerdown")this._pointerType=e.pointerType;else if(e.type==="click"){let{clientX:n,clientY:o}=e,{left:d,top:u,width:g,height:S}=this.getBoundingClientRect(),T=n-d,E=o-u;if(T<0||E<0||T>g||E>S||g===0&&S===0)return;let h=this._pointerType||"mouse";if(this._pointerType=void 0,h===la.TOUCH){this.handleTap(e);return}else if(h===la.MOUSE||h===la.PEN){this.handleMouseClick(e);return}}}}get mediaPaused(){return y(this,s.MEDIA_PAUSED)}set mediaPaused(e){k(this,s.MEDIA_PAUSED,e)}handleTap(e){}handleMouseClick(e){let i=this.mediaPaused?m.MEDIA_PLAY_REQUEST:m.MEDIA_PAUSE_REQUEST;this.dispatchEvent(new l.CustomEvent(i,{composed:!0,bubbles:!0}))}};z=new WeakMap;Dt.shadowRootOptions={mode:"open"};Dt.getTemplateHTML=zl;function Xl(t){var e;let i=t.getAttribute(I.MEDIA_CONTROLLER);return i?(e=t.getRootNode())==null?void 0:e.getElementById(i):ke(t,"media-controller")}l.customElements.get("media-gesture-receiver")||l.customElements.define("media-gesture-receiver",Dt);var Hr=Dt;var Qs={"Start airplay":"Start airplay","Stop airplay":"Stop airplay",Audio:"Audio",Captions:"Captions","Enable captions":"Enable captions","Disable captions":"Disable captions","Start casting":"Start casting","Stop casting":"Stop casting","Enter fullscreen mode":"Enter fullscreen mode","Exit fullscreen mode":"Exit fullscreen mode",Mute:"Mute",Unmute:"Unmute",Loop:"Loop","Enter picture in picture mode":"Enter picture in picture mode","Exit picture in picture mode":"Exit picture in picture mode",Play:"Play",Pause:"Pause","Playback rate":"Playback rate","Playback rate {playbackRate}":"Playback rate {playbackRate}",Quality:"Quality","Seek backward":"Seek backward","Seek forward":"Seek forward",Settings:"Settings",Auto:"Auto","audio player":"audio player","video player":"video player",volume:"volume",seek:"seek","closed captions":"closed captions","current playback rate":"current playback rate","playback time":"playback time","media loading":"media loading",settings:"settings","audio tracks":"audio tracks",quality:"quality",play:"play",pause:"pause",mute:"mute",unmute:"unmute","chapter: {chapterName}":"chapter: {chapterName}",live:"live",Off:"Off","start airplay":"start airplay","stop airplay":"stop airplay","start casting":"start casting","stop casting":"stop casting","enter fullscreen mode":"enter fullscreen mode","exit fullscreen mode":"exit fullscreen mode","enter picture in picture mode":"enter picture in picture mode","exit picture in picture mode":"exit picture in picture mode","seek to live":"seek to live","playing live":"playing live","seek back {seekOffset} seconds":"seek back {seekOffset} seconds","seek forward {seekOffset} seconds":"seek forward {seekOffset} seconds","Network Error":"Network Error","Decode Error":"Decode Error","Source Not Supported":"Source Not Supported","Encryption Error":"Encryption Error","A network error caused the media download to fail.":"A network error caused the media download to fail.","A media error caused playback to be aborted. The media could be corrupt or your browser does not support this format.":"A media error caused playback to be aborted. The media could be corrupt or your browser does not support this format.","An unsupported error occurred. The server or network failed, or your browser does not support this format.":"An unsupported error occurred. The server or network failed, or your browser does not support this format.","The media is encrypted and there are no keys to decrypt it.":"The media is encrypted and there are no keys to decrypt it.",hour:"hour",hours:"hours",minute:"minute",minutes:"minutes",second:"second",seconds:"seconds","{time} remaining":"{time} remaining","{currentTime} of {totalTime}":"{currentTime} of {totalTime}","video not loaded, unknown time.":"video not loaded, unknown time."};var zs,fi={en:Qs},Ct=((zs=globalThis.navigator)==null?void 0:zs.language)||"en",Xs=t=>{Ct=t};var Zl=t=>{var e,i,a;let[r]=Ct.split("-");return((e=fi[Ct])==null?void 0:e[t])||((i=fi[r])==null?void 0:i[t])||((a=fi.en)==null?void 0:a[t])||t},Zs=()=>{let[t]=Ct.split("-");return fi[Ct]?Ct:fi[t]?t:"en"},A=(t,e={})=>Zl(t).replace(/\{(\w+)\}/g,(i,a)=>a in e?String(e[a]):`{${a}}`);var Br=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},B=(t,e,i)=>(Br(t,e,"read from private field"),i?i.call(t):e.get(t)),ie=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},ge=(t,e,i,a)=>(Br(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),_e=(t,e,i)=>(Br(t,e,"access private method"),i),gi,pa,xt,Pt,Ut,Fr,Ot,ha,Wr,Js,$r,js,_i,va,Ea,Vr,Nt,bi,ze,ma,f={AUDIO:"audio",AUTOHIDE:"autohide",BREAKPOINTS:"breakpoints",GESTURES_DISABLED:"gesturesdisabled",KEYBOARD_CONTROL:"keyboardcontrol",NO_AUTOHIDE:"noautohide",USER_INACTIVE:"userinactive",AUTOHIDE_OVER_CONTROLS:"autohideovercontrols"};function Jl(t){return`
    <style>
      
      :host([${s.MEDIA_IS_FULLSCREEN}]) ::slotted([slot=media]) {
        outline: none;
      }

      :host {
        box-sizing: border-box;
        position: relative;
        display: inline-block;
        line-height: 0;
        background-color: var(--media-background-color, #000);
        overflow: hidden;
      }

      :host(:not([${f.AUDIO}])) [part~=layer]:not([part~=media-layer]) {
        position: absolute;
        top: 0;
        left: 0;
        bottom: 0;
        right: 0;
        display: flex;
        flex-flow: column nowrap;
        align-items: start;
        pointer-events: none;
        background: none;
      }

      slot[name=media] {
        display: var(--media-slot-display, contents);
      }

      
      :host([${f.AUDIO}]) slot[name=media] {
        display: var(--media-slot-display, none);
      }

      
      :host([${f.AUDIO}]) [part~=layer][part~=gesture-layer] {
        height: 0;
        display: block;
      }

      
      :host(:not([${f.AUDIO}])[${f.GESTURES_DISABLED}]) ::slotted([slot=gestures-chrome]),
          :host(:not([${f.AUDIO}])[${f.GESTURES_DISABLED}]) media-gesture-receiver[slot=gestures-chrome] {
        display: none;
      }

      
      ::slotted(:not([slot=media]):not([slot=poster]):not(media-loading-indicator):not([role=dialog]):not([hidden])) {
        pointer-events: auto;
      }

      :host(:not([${f.AUDIO}])) *[part~=layer][part~=centered-layer] {
        align-items: center;
        justify-content: center;
      }

      :host(:not([${f.AUDIO}])) ::slotted(media-gesture-receiver[slot=gestures-chrome]),
      :host(:not([${f.AUDIO}])) media-gesture-receiver[slot=gestures-chrome] {
        align-self: stretch;
        flex-grow: 1;
      }

      slot[name=middle-chrome] {
        display: inline;
        flex-grow: 1;
        pointer-events: none;
        background: none;
      }

      
      ::slotted([slot=media]),
      ::slotted([slot=poster]) {
        width: 100%;
        height: 100%;
      }

      
      :host(:not([${f.AUDIO}])) .spacer {
        flex-grow: 1;
      }

      
      :host(:-webkit-full-screen) {
        
        width: 100% !important;
        height: 100% !important;
      }

      
      ::slotted(:not([slot=media]):not([slot=poster]):not([${f.NO_AUTOHIDE}]):not([hidden]):not([role=dialog])) {
        opacity: 1;
        transition: var(--media-control-transition-in, opacity 0.25s);
      }

      
      :host([${f.USER_INACTIVE}]:not([${s.MEDIA_PAUSED}]):not([${s.MEDIA_IS_AIRPLAYING}]):not([${s.MEDIA_IS_CASTING}]):not([${f.AUDIO}])) ::slotted(:not([slot=media]):not([slot=poster]):not([${f.NO_AUTOHIDE}]):not([role=dialog])) {
        opacity: 0;
        transition: var(--media-control-transition-out, opacity 1s);
      }

      :host([${f.USER_INACTIVE}]:not([${f.NO_AUTOHIDE}]):not([${s.MEDIA_PAUSED}]):not([${s.MEDIA_IS_CASTING}]):not([${f.AUDIO}])) ::slotted([slot=media]) {
        cursor: none;
      }

      :host([${f.USER_INACTIVE}][${f.AUTOHIDE_OVER_CONTROLS}]:not([${f.NO_AUTOHIDE}]):not([${s.MEDIA_PAUSED}]):not([${s.MEDIA_IS_CASTING}]):not([${f.AUDIO}])) * {
        --media-cursor: none;
        cursor: none;
      }


      ::slotted(media-control-bar)  {
        align-self: stretch;
      }

      
      
      :host(:not([${f.AUDIO}])[${s.MEDIA_HAS_PLAYED}]) slot[name=poster],
      :host(:not([${f.AUDIO}])[${s.MEDIA_STREAM_TYPE}="${oe.ON_DEMAND}"][${s.MEDIA_CURRENT_TIME}]:not([${s.MEDIA_CURRENT_TIME}="0"])) slot[name=poster] {
        display: none;
      }

      ::slotted([role=dialog]) {
        width: 100%;
        height: 100%;
        align-self: center;
      }

      ::slotted([role=menu]) {
        align-self: end;
      }
    </style>

    <slot name="media" part="layer media-layer"></slot>
    <slot name="poster" part="layer poster-layer"></slot>
    <slot name="gestures-chrome" part="layer gesture-layer">
      <media-gesture-receiver slot="gestures-chrome">
        <template shadowrootmode="${Hr.shadowRootOptions.mode}">
          ${Hr.getTemplateHTML({})}
        </template>
      </media-gesture-receiver>
    </slot>
    <span part="layer vertical-layer">
      <slot name="top-chrome" part="top chrome"></slot>
      <slot name="middle-chrome" part="middle chrome"></slot>
      <slot name="centered-chrome" part="layer centered-layer center centered chrome"></slot>
      
      <slot part="bottom chrome"></slot>
    </span>
    <slot name="dialog" part="layer dialog-layer"></slot>
  `}var jl=Object.values(s),ed="sm:384 md:576 lg:768 xl:960";function td(t){eo(t.target,t.contentRect.width)}function eo(t,e){var i;if(!t.isConnected)return;let a=(i=t.getAttribute(f.BREAKPOINTS))!=null?i:ed,r=id(a),n=ad(r,e),o=!1;if(Object.keys(r).forEach(d=>{if(n.includes(d)){t.hasAttribute(`breakpoint${d}`)||(t.setAttribute(`breakpoint${d}`,""),o=!0);return}t.hasAttribute(`breakpoint${d}`)&&(t.removeAttribute(`breakpoint${d}`),o=!0)}),o){let d=new CustomEvent(ut.BREAKPOINTS_CHANGE,{detail:n});t.dispatchEvent(d)}t.breakpointsComputed||(t.breakpointsComputed=!0,t.dispatchEvent(new CustomEvent(ut.BREAKPOINTS_COMPUTED,{bubbles:!0,composed:!0})))}function id(t){let e=t.split(/\s+/);return Object.fromEntries(e.map(i=>i.split(":")))}function ad(t,e){return Object.keys(t).filter(i=>e>=parseInt(t[i]))}var ht=class extends l.HTMLElement{constructor(){if(super(),ie(this,Wr),ie(this,$r),ie(this,_i),ie(this,Ea),ie(this,Nt),ie(this,gi,void 0),ie(this,pa,0),ie(this,xt,null),ie(this,Pt,null),ie(this,Ut,void 0),this.breakpointsComputed=!1,ie(this,Fr,e=>{let i=this.media;for(let a of e){if(a.type!=="childList")continue;let r=a.removedNodes;for(let n of r){if(n.slot!="media"||a.target!=this)continue;let o=a.previousSibling&&a.previousSibling.previousElementSibling;if(!o||!i)this.mediaUnsetCallback(n);else{let d=o.slot!=="media";for(;(o=o.previousSibling)!==null;)o.slot=="media"&&(d=!1);d&&this.mediaUnsetCallback(n)}}if(i)for(let n of a.addedNodes)n===i&&this.handleMediaUpdated(i)}}),ie(this,Ot,!1),ie(this,ha,e=>{B(this,Ot)||(setTimeout(()=>{td(e),ge(this,Ot,!1)},0),ge(this,Ot,!0))}),ie(this,ze,void 0),ie(this,ma,()=>{if(!B(this,ze).assignedElements({flatten:!0}).length){B(this,xt)&&this.mediaUnsetCallback(B(this,xt));return}this.handleMediaUpdated(this.media)}),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=W(this.attributes),i=this.constructor.getTemplateHTML(e);this.shadowRoot.setHTMLUnsafe?this.shadowRoot.setHTMLUnsafe(i):this.shadowRoot.innerHTML=i}ge(this,gi,new MutationObserver(B(this,Fr)))}static get observedAttributes(){return[f.AUTOHIDE,f.GESTURES_DISABLED].concat(jl).filter(e=>![s.MEDIA_RENDITION_LIST,s.MEDIA_AUDIO_TRACK_LIST,s.MEDIA_CHAPTERS_CUES,s.MEDIA_WIDTH,s.MEDIA_HEIGHT,s.MEDIA_ERROR,s.MEDIA_ERROR_MESSAGE].includes(e))}attributeChangedCallback(e,i,a){e.toLowerCase()==f.AUTOHIDE&&(this.autohide=a)}get media(){let e=this.querySelector(":scope > [slot=media]");return e?.nodeName=="SLOT"&&(e=e.assignedElements({flatten:!0})[0]),e}async handleMediaUpdated(e){e&&(ge(this,xt,e),e.localName.includes("-")&&await l.customElements.whenDefined(e.localName),this.mediaSetCallback(e))}connectedCallback(){var e;B(this,gi).observe(this,{childList:!0,subtree:!0}),Fe(this,B(this,ha));let a=this.getAttribute(f.AUDIO)!=null?A("audio player"):A("video player");this.setAttribute("role","region"),this.setAttribute("aria-label",a),this.handleMediaUpdated(this.media),this.setAttribute(f.USER_INACTIVE,""),eo(this,this.getBoundingClientRect().width);let r=this.querySelector(":scope > slot[slot=media]");r&&(ge(this,ze,r),B(this,ze).addEventListener("slotchange",B(this,ma))),this.addEventListener("pointerdown",this),this.addEventListener("pointermove",this),this.addEventListener("pointerup",this),this.addEventListener("mouseleave",this),this.addEventListener("keyup",this),(e=l.window)==null||e.addEventListener("mouseup",this)}disconnectedCallback(){var e;We(this,B(this,ha)),clearTimeout(B(this,Pt)),B(this,gi).disconnect(),this.media&&this.mediaUnsetCallback(this.media),(e=l.window)==null||e.removeEventListener("mouseup",this),this.removeEventListener("pointerdown",this),this.removeEventListener("pointermove",this),this.removeEventListener("pointerup",this),this.removeEventListener("mouseleave",this),this.removeEventListener("keyup",this),B(this,ze)&&(B(this,ze).removeEventListener("slotchange",B(this,ma)),ge(this,ze,null)),ge(this,Ot,!1)}mediaSetCallback(e){}mediaUnsetCallback(e){ge(this,xt,null)}handleEvent(e){switch(e.type){case"pointerdown":ge(this,pa,e.timeStamp);break;case"pointermove":_e(this,Wr,Js).call(this,e);break;case"pointerup":_e(this,$r,js).call(this,e);break;case"mouseleave":_e(this,_i,va).call(this);break;case"mouseup":this.removeAttribute(f.KEYBOARD_CONTROL);break;case"keyup":_e(this,Nt,bi).call(this),this.setAttribute(f.KEYBOARD_CONTROL,"");break}}set autohide(e){let i=Number(e);ge(this,Ut,isNaN(i)?0:i)}get autohide(){return(B(this,Ut)===void 0?2:B(this,Ut)).toString()}get breakpoints(){return C(this,f.BREAKPOINTS)}set breakpoints(e){D(this,f.BREAKPOINTS,e)}get audio(){return y(this,f.AUDIO)}set audio(e){k(this,f.AUDIO,e)}get gesturesDisabled(){return y(this,f.GESTURES_DISABLED)}set gesturesDisabled(e){k(this,f.GESTURES_DISABLED,e)}get keyboardControl(){return y(this,f.KEYBOARD_CONTROL)}set keyboardControl(e){k(this,f.KEYBOARD_CONTROL,e)}get noAutohide(){return y(this,f.NO_AUTOHIDE)}set noAutohide(e){k(this,f.NO_AUTOHIDE,e)}get autohideOverControls(){return y(this,f.AUTOHIDE_OVER_CONTROLS)}set autohideOverControls(e){k(this,f.AUTOHIDE_OVER_CONTROLS,e)}get userInteractive(){return y(this,f.USER_INACTIVE)}set userInteractive(e){k(this,f.USER_INACTIVE,e)}};gi=new WeakMap;pa=new WeakMap;xt=new WeakMap;Pt=new WeakMap;Ut=new WeakMap;Fr=new WeakMap;Ot=new WeakMap;ha=new WeakMap;Wr=new WeakSet;Js=function(t){if(t.pointerType!=="mouse"&&t.timeStamp-B(this,pa)<250)return;_e(this,Ea,Vr).call(this),clearTimeout(B(this,Pt));let e=this.hasAttribute(f.AUTOHIDE_OVER_CONTROLS);([this,this.media].includes(t.target)||e)&&_e(this,Nt,bi).call(this)};$r=new WeakSet;js=function(t){if(t.pointerType==="touch"){let e=!this.hasAttribute(f.USER_INACTIVE);[this,this.media].includes(t.target)&&e?_e(this,_i,va).call(this):_e(this,Nt,bi).call(this)}else t.composedPath().some(e=>["media-play-button","media-fullscreen-button"].includes(e?.localName))&&_e(this,Nt,bi).call(this)};_i=new WeakSet;va=function(){if(B(this,Ut)<0||this.hasAttribute(f.USER_INACTIVE))return;this.setAttribute(f.USER_INACTIVE,"");let t=new l.CustomEvent(ut.USER_INACTIVE_CHANGE,{composed:!0,bubbles:!0,detail:!0});this.dispatchEvent(t)};Ea=new WeakSet;Vr=function(){if(!this.hasAttribute(f.USER_INACTIVE))return;this.removeAttribute(f.USER_INACTIVE);let t=new l.CustomEvent(ut.USER_INACTIVE_CHANGE,{composed:!0,bubbles:!0,detail:!1});this.dispatchEvent(t)};Nt=new WeakSet;bi=function(){_e(this,Ea,Vr).call(this),clearTimeout(B(this,Pt));let t=parseInt(this.autohide);t<0||ge(this,Pt,setTimeout(()=>{_e(this,_i,va).call(this)},t*1e3))};ze=new WeakMap;ma=new WeakMap;ht.shadowRootOptions={mode:"open"};ht.getTemplateHTML=Jl;l.customElements.get("media-container")||l.customElements.define("media-container",ht);var Xr=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},pt=(t,e,i)=>(Xr(t,e,"read from private field"),i?i.call(t):e.get(t)),$e=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},Zr=(t,e,i,a)=>(Xr(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),mt=(t,e,i)=>(Xr(t,e,"access private method"),i),ga,Ti,vt,fa,Kr,Gr,to,qr,io,Yr,ao,Qr,ro,zr,no;function rd(t){return`
    <style>
      :host {
        font: var(--media-font,
          var(--media-font-weight, normal)
          var(--media-font-size, 14px) /
          var(--media-text-content-height, var(--media-control-height, 24px))
          var(--media-font-family, helvetica neue, segoe ui, roboto, arial, sans-serif));
        color: var(--media-text-color, var(--media-primary-color, rgb(238 238 238)));
        display: var(--media-dialog-display, inline-flex);
        justify-content: center;
        align-items: center;
        
        transition-behavior: allow-discrete;
        visibility: hidden;
        opacity: 0;
        transform: translateY(2px) scale(.99);
        pointer-events: none;
      }

      :host([open]) {
        transition: display .2s, visibility 0s, opacity .2s ease-out, transform .15s ease-out;
        visibility: visible;
        opacity: 1;
        transform: translateY(0) scale(1);
        pointer-events: auto;
      }

      #content {
        display: flex;
        position: relative;
        box-sizing: border-box;
        width: min(320px, 100%);
        word-wrap: break-word;
        max-height: 100%;
        overflow: auto;
        text-align: center;
        line-height: 1.4;
      }
    </style>
    ${this.getSlotTemplateHTML(t)}
  `}function nd(t){return`
    <slot id="content"></slot>
  `}var Ai={OPEN:"open",ANCHOR:"anchor"},Xe=class extends l.HTMLElement{constructor(){super(),$e(this,fa),$e(this,Gr),$e(this,qr),$e(this,Yr),$e(this,Qr),$e(this,zr),$e(this,ga,!1),$e(this,Ti,null),$e(this,vt,null)}static get observedAttributes(){return[Ai.OPEN,Ai.ANCHOR]}get open(){return y(this,Ai.OPEN)}set open(e){k(this,Ai.OPEN,e)}handleEvent(e){switch(e.type){case"invoke":mt(this,Yr,ao).call(this,e);break;case"focusout":mt(this,Qr,ro).call(this,e);break;case"keydown":mt(this,zr,no).call(this,e);break}}connectedCallback(){mt(this,fa,Kr).call(this),this.role||(this.role="dialog"),this.addEventListener("invoke",this),this.addEventListener("focusout",this),this.addEventListener("keydown",this)}disconnectedCallback(){this.removeEventListener("invoke",this),this.removeEventListener("focusout",this),this.removeEventListener("keydown",this)}attributeChangedCallback(e,i,a){mt(this,fa,Kr).call(this),e===Ai.OPEN&&a!==i&&(this.open?mt(this,Gr,to).call(this):mt(this,qr,io).call(this))}focus(){Zr(this,Ti,vi());let e=!this.dispatchEvent(new Event("focus",{composed:!0,cancelable:!0})),i=!this.dispatchEvent(new Event("focusin",{composed:!0,bubbles:!0,cancelable:!0}));if(e||i)return;let a=this.querySelector('[autofocus], [tabindex]:not([tabindex="-1"]), [role="menu"]');a?.focus()}get keysUsed(){return["Escape","Tab"]}};ga=new WeakMap;Ti=new WeakMap;vt=new WeakMap;fa=new WeakSet;Kr=function(){if(!pt(this,ga)&&(Zr(this,ga,!0),!this.shadowRoot)){this.attachShadow(this.constructor.shadowRootOptions);let t=W(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(t),queueMicrotask(()=>{let{style:e}=P(this.shadowRoot,":host");e.setProperty("transition","display .15s, visibility .15s, opacity .15s ease-in, transform .15s ease-in")})}};Gr=new WeakSet;to=function(){var t;(t=pt(this,vt))==null||t.setAttribute("aria-expanded","true"),this.dispatchEvent(new Event("open",{composed:!0,bubbles:!0})),this.addEventListener("transitionend",()=>this.focus(),{once:!0})};qr=new WeakSet;io=function(){var t;(t=pt(this,vt))==null||t.setAttribute("aria-expanded","false"),this.dispatchEvent(new Event("close",{composed:!0,bubbles:!0}))};Yr=new WeakSet;ao=function(t){Zr(this,vt,t.relatedTarget),te(this,t.relatedTarget)||(this.open=!this.open)};Qr=new WeakSet;ro=function(t){var e;te(this,t.relatedTarget)||((e=pt(this,Ti))==null||e.focus(),pt(this,vt)&&pt(this,vt)!==t.relatedTarget&&this.open&&(this.open=!1))};zr=new WeakSet;no=function(t){var e,i,a,r,n;let{key:o,ctrlKey:d,altKey:u,metaKey:g}=t;d||u||g||this.keysUsed.includes(o)&&(t.preventDefault(),t.stopPropagation(),o==="Tab"?(t.shiftKey?(i=(e=this.previousElementSibling)==null?void 0:e.focus)==null||i.call(e):(r=(a=this.nextElementSibling)==null?void 0:a.focus)==null||r.call(a),this.blur()):o==="Escape"&&((n=pt(this,Ti))==null||n.focus(),this.open=!1))};Xe.shadowRootOptions={mode:"open"};Xe.getTemplateHTML=rd;Xe.getSlotTemplateHTML=nd;l.customElements.get("media-chrome-dialog")||l.customElements.define("media-chrome-dialog",Xe);var sd=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Ze=(t,e,i)=>(sd(t,e,"read from private field"),i?i.call(t):e.get(t)),so=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},Ht,Ft,yi={HOTKEYS:"hotkeys"},od=[{keys:[{key:" ",label:"Space"},{key:"k"}],description:"Toggle Playback"},{keys:[{key:"m"}],description:"Toggle mute"},{keys:[{key:"f"}],description:"Toggle fullscreen"},{keys:[{key:"c"}],description:"Toggle captions or subtitles, if available"},{keys:[{key:"p"}],description:"Toggle Picture in Picture"},{keys:[{key:"ArrowLeft",label:"\u2190"},{key:"j"}],description:"Seek back 10s"},{keys:[{key:"ArrowRight",label:"\u2192"},{key:"l"}],description:"Seek forward 10s"},{keys:[{key:"ArrowUp",label:"\u2191"}],description:"Turn volume up"},{keys:[{key:"ArrowDown",label:"\u2193"}],description:"Turn volume down"},{keys:[{key:"<",label:"< (SHIFT+,)"}],description:"Decrease playback rate"},{keys:[{key:">",label:"> (SHIFT+.)"}],description:"Increase playback rate"},{keys:[{key:"shift+/",label:"SHIFT+/"}],description:"Show keyboard shortcuts"}];function ba(t){return t===" "?"nospace":`no${t.toLowerCase()}`}function ld(t){let e=new Set(t?.split(/\s+/));return od.map(({keys:i,description:a})=>({keys:i.filter(({key:r})=>!e.has(ba(r))),description:a})).filter(({keys:i})=>i.length)}function dd(t){return`
    <style>
      :host {
        position: fixed;
        top: 0;
        left: 0;
        z-index: 9999;
        background: rgb(20 20 30 / .8);
        backdrop-filter: blur(10px);
      }

      #content {
        display: block;
        width: clamp(400px, 40vw, 700px);
        max-width: 90vw;
        text-align: left;
      }

      h2 {
        margin: 0 0 1.5rem 0;
        font-size: 1.5rem;
        font-weight: 500;
        text-align: center;
      }

      .shortcuts-table {
        width: 100%;
        border-collapse: collapse;
      }

      .shortcuts-table tr {
        border-bottom: 1px solid rgba(255, 255, 255, 0.1);
      }

      .shortcuts-table tr:last-child {
        border-bottom: none;
      }

      .shortcuts-table td {
        padding: 0.75rem 0.5rem;
      }

      .shortcuts-table td:first-child {
        text-align: right;
        padding-right: 1rem;
        width: 40%;
        min-width: 120px;
      }

      .shortcuts-table td:last-child {
        padding-left: 1rem;
      }

      .key {
        display: inline-block;
        background: rgba(255, 255, 255, 0.15);
        border: 1px solid rgba(255, 255, 255, 0.2);
        border-radius: 4px;
        padding: 0.25rem 0.5rem;
        font-family: 'Courier New', monospace;
        font-size: 0.9rem;
        font-weight: 500;
        min-width: 1.5rem;
        text-align: center;
        margin: 0 0.2rem;
      }

      .description {
        color: rgba(255, 255, 255, 0.9);
        font-size: 0.95rem;
      }

      .key-combo {
        display: flex;
        align-items: center;
        justify-content: flex-end;
        gap: 0.3rem;
      }

      .key-separator {
        color: rgba(255, 255, 255, 0.5);
        font-size: 0.9rem;
      }
    </style>
    <slot id="content">
      ${oo(t[yi.HOTKEYS])}
    </slot>
  `}function oo(t){return`
    <h2>Keyboard Shortcuts</h2>
    <table class="shortcuts-table">${ld(t).map(({keys:i,description:a})=>`
        <tr>
          <td>
            <div class="key-combo">${i.map(({key:n,label:o=n},d)=>d>0?`<span class="key-separator">or</span><span class="key">${o}</span>`:`<span class="key">${o}</span>`).join("")}</div>
          </td>
          <td class="description">${a}</td>
        </tr>
      `).join("")}</table>
  `}var _a=class extends Xe{constructor(){super(...arguments),so(this,Ht,e=>{var i;if(!this.open)return;let a=(i=this.shadowRoot)==null?void 0:i.querySelector("#content");if(!a)return;let r=e.composedPath(),n=r[0]===this||r.includes(this),o=r.includes(a);n&&!o&&(this.open=!1)}),so(this,Ft,e=>{if(!this.open)return;let i=e.shiftKey&&(e.key==="/"||e.key==="?");(e.key==="Escape"||i)&&!e.ctrlKey&&!e.altKey&&!e.metaKey&&(this.open=!1,e.preventDefault(),e.stopPropagation())})}static get observedAttributes(){return[...super.observedAttributes,yi.HOTKEYS]}get hotkeys(){var e;return(e=C(this,yi.HOTKEYS))!=null?e:void 0}set hotkeys(e){D(this,yi.HOTKEYS,e)}connectedCallback(){super.connectedCallback(),this.open&&(this.addEventListener("click",Ze(this,Ht)),document.addEventListener("keydown",Ze(this,Ft)))}disconnectedCallback(){this.removeEventListener("click",Ze(this,Ht)),document.removeEventListener("keydown",Ze(this,Ft))}attributeChangedCallback(e,i,a){var r;if(super.attributeChangedCallback(e,i,a),e==="open")this.open?(this.addEventListener("click",Ze(this,Ht)),document.addEventListener("keydown",Ze(this,Ft))):(this.removeEventListener("click",Ze(this,Ht)),document.removeEventListener("keydown",Ze(this,Ft)));else if(e===yi.HOTKEYS&&a!==i){let n=(r=this.shadowRoot)==null?void 0:r.querySelector("#content");n&&(n.innerHTML=oo(a))}}};Ht=new WeakMap;Ft=new WeakMap;_a.getSlotTemplateHTML=dd;l.customElements.get("media-keyboard-shortcuts-dialog")||l.customElements.define("media-keyboard-shortcuts-dialog",_a);var lo=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Y=(t,e,i)=>(lo(t,e,"read from private field"),i?i.call(t):e.get(t)),ki=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},Aa=(t,e,i,a)=>(lo(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),Wt,$t,Ta,Et,Be,Je,ya=class{constructor(e,i,{defaultValue:a}={defaultValue:void 0}){ki(this,Be),ki(this,Wt,void 0),ki(this,$t,void 0),ki(this,Ta,void 0),ki(this,Et,new Set),Aa(this,Wt,e),Aa(this,$t,i),Aa(this,Ta,new Set(a))}[Symbol.iterator](){return Y(this,Be,Je).values()}get length(){return Y(this,Be,Je).size}get value(){var e;return(e=[...Y(this,Be,Je)].join(" "))!=null?e:""}set value(e){var i;e!==this.value&&(Aa(this,Et,new Set),this.add(...(i=e?.split(" "))!=null?i:[]))}toString(){return this.value}item(e){return[...Y(this,Be,Je)][e]}values(){return Y(this,Be,Je).values()}forEach(e,i){Y(this,Be,Je).forEach(e,i)}add(...e){var i,a;e.forEach(r=>Y(this,Et).add(r)),!(this.value===""&&!((i=Y(this,Wt))!=null&&i.hasAttribute(`${Y(this,$t)}`)))&&((a=Y(this,Wt))==null||a.setAttribute(`${Y(this,$t)}`,`${this.value}`))}remove(...e){var i;e.forEach(a=>Y(this,Et).delete(a)),(i=Y(this,Wt))==null||i.setAttribute(`${Y(this,$t)}`,`${this.value}`)}contains(e){return Y(this,Be,Je).has(e)}toggle(e,i){return typeof i<"u"?i?(this.add(e),!0):(this.remove(e),!1):this.contains(e)?(this.remove(e),!1):(this.add(e),!0)}replace(e,i){return this.remove(e),this.add(i),e===i}};Wt=new WeakMap;$t=new WeakMap;Ta=new WeakMap;Et=new WeakMap;Be=new WeakSet;Je=function(){return Y(this,Et).size?Y(this,Et):Y(this,Ta)};function uo(t){return t?.map(ud).join(" ")}function ud(t){if(t){let{id:e,width:i,height:a}=t;return[e,i,a].filter(r=>r!=null).join(":")}}function co(t){return t?.map(cd).join(" ")}function cd(t){if(t){let{id:e,kind:i,language:a,label:r}=t;return[e,i,a,r].filter(n=>n!=null).join(":")}}function Bt(t){return typeof t=="number"&&!Number.isNaN(t)&&Number.isFinite(t)}var ka=t=>new Promise(e=>setTimeout(e,t));var hd=(t="")=>t.split(/\s+/),ho=(t="")=>{let[e,i,a]=t.split(":"),r=a?decodeURIComponent(a):void 0;return{kind:e==="cc"?re.CAPTIONS:re.SUBTITLES,language:i,label:r}},md=(t="",e={})=>hd(t).map(i=>{let a=ho(i);return{...e,...a}}),Jr=t=>t?Array.isArray(t)?t.map(e=>typeof e=="string"?ho(e):e):typeof t=="string"?md(t):[t]:[],pd=({kind:t,label:e,language:i}={kind:"subtitles"})=>e?`${t==="captions"?"cc":"sb"}:${i}:${encodeURIComponent(e)}`:i,jr=(t=[])=>Array.prototype.map.call(t,pd).join(" "),vd=(t,e)=>i=>i[t]===e,mo=t=>{let e=Object.entries(t).map(([i,a])=>vd(i,a));return i=>e.every(a=>a(i))},ft=(t,e=[],i=[])=>{let a=Jr(i).map(mo),r=n=>a.some(o=>o(n));Array.from(e).filter(r).forEach(n=>{n.mode=t})},gt=(t,e=()=>!0)=>{if(!t?.textTracks)return[];let i=typeof e=="function"?e:mo(e);return Array.from(t.textTracks).filter(i)};var vo=t=>{var e;let{media:i,fullscreenElement:a}=t;try{let r=a&&"requestFullscreen"in a?"requestFullscreen":a&&"webkitRequestFullScreen"in a?"webkitRequestFullScreen":void 0;if(r){let n=(e=a[r])==null?void 0:e.call(a);if(n instanceof Promise)return n.catch(()=>{})}else i?.webkitEnterFullscreen?i.webkitEnterFullscreen():i?.requestFullscreen&&i.requestFullscreen()}catch(r){console.error(r)}},po="exitFullscreen"in N?"exitFullscreen":"webkitExitFullscreen"in N?"webkitExitFullscreen":"webkitCancelFullScreen"in N?"webkitCancelFullScreen":void 0,Eo=t=>{var e;let{documentElement:i}=t;if(po){let a=(e=i?.[po])==null?void 0:e.call(i);if(a instanceof Promise)return a.catch(()=>{})}},Si="fullscreenElement"in N?"fullscreenElement":"webkitFullscreenElement"in N?"webkitFullscreenElement":void 0,Ed=t=>{let{documentElement:e,media:i}=t,a=e?.[Si];return!a&&"webkitDisplayingFullscreen"in i&&"webkitPresentationMode"in i&&i.webkitDisplayingFullscreen&&i.webkitPresentationMode===Vs.FULLSCREEN?i:a},fo=t=>{var e;let{media:i,documentElement:a,fullscreenElement:r=i}=t;if(!i||!a)return!1;let n=Ed(t);if(!n)return!1;if(n===r||n===i)return!0;if(n.localName.includes("-")){let o=n.shadowRoot;if(!(Si in o))return te(n,r);for(;o?.[Si];){if(o[Si]===r)return!0;o=(e=o[Si])==null?void 0:e.shadowRoot}}return!1},fd="fullscreenEnabled"in N?"fullscreenEnabled":"webkitFullscreenEnabled"in N?"webkitFullscreenEnabled":void 0,go=t=>{let{documentElement:e,media:i}=t;return!!e?.[fd]||i&&"webkitSupportsFullscreen"in i};var Sa,en=()=>{var t,e;return Sa||(Sa=(e=(t=N)==null?void 0:t.createElement)==null?void 0:e.call(t,"video"),Sa)},_o=async(t=en())=>{if(!t)return!1;let e=t.volume;t.volume=e/2+.1;let i=new AbortController,a=await Promise.race([gd(t,i.signal),_d(t,e)]);return i.abort(),a},gd=(t,e)=>new Promise(i=>{t.addEventListener("volumechange",()=>i(!0),{signal:e})}),_d=async(t,e)=>{for(let i=0;i<10;i++){if(t.volume===e)return!1;await ka(10)}return t.volume!==e},bd=/.*Version\/.*Safari\/.*/.test(l.navigator.userAgent),tn=(t=en())=>l.matchMedia("(display-mode: standalone)").matches&&bd?!1:typeof t?.requestPictureInPicture=="function",an=(t=en())=>go({documentElement:N,media:t}),bo=an(),Ao=tn(),To=!!l.WebKitPlaybackTargetAvailabilityEvent,yo=!!l.chrome;var Vt=t=>gt(t.media,e=>[re.SUBTITLES,re.CAPTIONS].includes(e.kind)).sort((e,i)=>e.kind>=i.kind?1:-1),rn=t=>gt(t.media,e=>e.mode===Ye.SHOWING&&[re.SUBTITLES,re.CAPTIONS].includes(e.kind)),Ia=(t,e)=>{let i=Vt(t),a=rn(t),r=!!a.length;if(i.length){if(e===!1||r&&e!==!0)ft(Ye.DISABLED,i,a);else if(e===!0||!r&&e!==!1){let n=i[0],{options:o}=t;if(!o?.noSubtitlesLangPref){let S=l.localStorage.getItem("media-chrome-pref-subtitles-lang"),T=S?[S,...l.navigator.languages]:l.navigator.languages,E=i.filter(h=>T.some(b=>h.language.toLowerCase().startsWith(b.split("-")[0]))).sort((h,b)=>{let v=T.findIndex(w=>h.language.toLowerCase().startsWith(w.split("-")[0])),M=T.findIndex(w=>b.language.toLowerCase().startsWith(w.split("-")[0]));return v-M});E[0]&&(n=E[0])}let{language:d,label:u,kind:g}=n;ft(Ye.DISABLED,i,a),ft(Ye.SHOWING,i,[{language:d,label:u,kind:g}])}}},wa=(t,e)=>t===e?!0:t==null||e==null||typeof t!=typeof e?!1:typeof t=="number"&&Number.isNaN(t)&&Number.isNaN(e)?!0:typeof t!="object"?!1:Array.isArray(t)?Ad(t,e):Object.entries(t).every(([i,a])=>i in e&&wa(a,e[i])),Ad=(t,e)=>{let i=Array.isArray(t),a=Array.isArray(e);return i!==a?!1:i||a?t.length!==e.length?!1:t.every((r,n)=>wa(r,e[n])):!0};var Td=Object.values(oe),Ma,yd=_o().then(t=>(Ma=t,Ma)),ko=async(...t)=>{await Promise.all(t.filter(e=>e).map(async e=>{if(!("localName"in e&&e instanceof l.HTMLElement))return;let i=e.localName;if(!i.includes("-"))return;let a=l.customElements.get(i);a&&e instanceof a||(await l.customElements.whenDefined(i),l.customElements.upgrade(e))}))},kd=new l.DOMParser,Sd=t=>t&&(kd.parseFromString(t,"text/html").body.textContent||t),Kt={mediaError:{get(t,e){let{media:i}=t;if(e?.type!=="playing")return i?.error},mediaEvents:["emptied","error","playing"]},mediaErrorCode:{get(t,e){var i;let{media:a}=t;if(e?.type!=="playing")return(i=a?.error)==null?void 0:i.code},mediaEvents:["emptied","error","playing"]},mediaErrorMessage:{get(t,e){var i,a;let{media:r}=t;if(e?.type!=="playing")return(a=(i=r?.error)==null?void 0:i.message)!=null?a:""},mediaEvents:["emptied","error","playing"]},mediaWidth:{get(t){var e;let{media:i}=t;return(e=i?.videoWidth)!=null?e:0},mediaEvents:["resize"]},mediaHeight:{get(t){var e;let{media:i}=t;return(e=i?.videoHeight)!=null?e:0},mediaEvents:["resize"]},mediaPaused:{get(t){var e;let{media:i}=t;return(e=i?.paused)!=null?e:!0},set(t,e){var i;let{media:a}=e;a&&(t?a.pause():(i=a.play())==null||i.catch(()=>{}))},mediaEvents:["play","playing","pause","emptied"]},mediaHasPlayed:{get(t,e){let{media:i}=t;return i?e?e.type==="playing":!i.paused:!1},mediaEvents:["playing","emptied"]},mediaEnded:{get(t){var e;let{media:i}=t;return(e=i?.ended)!=null?e:!1},mediaEvents:["seeked","ended","emptied"]},mediaPlaybackRate:{get(t){var e;let{media:i}=t;return(e=i?.playbackRate)!=null?e:1},set(t,e){let{media:i}=e;i&&Number.isFinite(+t)&&(i.playbackRate=+t)},mediaEvents:["ratechange","loadstart"]},mediaMuted:{get(t){var e;let{media:i}=t;return(e=i?.muted)!=null?e:!1},set(t,e){let{media:i,options:{noMutedPref:a}={}}=e;if(i){i.muted=t;try{let r=l.localStorage.getItem("media-chrome-pref-muted")!==null,n=i.hasAttribute("muted");if(a){r&&l.localStorage.removeItem("media-chrome-pref-muted");return}if(n&&!r)return;l.localStorage.setItem("media-chrome-pref-muted",t?"true":"false")}catch(r){console.debug("Error setting muted pref",r)}}},mediaEvents:["volumechange"],stateOwnersUpdateHandlers:[(t,e)=>{let{options:{noMutedPref:i}}=e,{media:a}=e;if(!(!a||a.muted||i))try{let r=l.localStorage.getItem("media-chrome-pref-muted")==="true";Kt.mediaMuted.set(r,e),t(r)}catch(r){console.debug("Error getting muted pref",r)}}]},mediaLoop:{get(t){let{media:e}=t;return e?.loop},set(t,e){let{media:i}=e;i&&(i.loop=t)},mediaEvents:["medialooprequest"]},mediaVolume:{get(t){var e;let{media:i}=t;return(e=i?.volume)!=null?e:1},set(t,e){let{media:i,options:{noVolumePref:a}={}}=e;if(i){try{t==null?l.localStorage.removeItem("media-chrome-pref-volume"):!i.hasAttribute("muted")&&!a&&l.localStorage.setItem("media-chrome-pref-volume",t.toString())}catch(r){console.debug("Error setting volume pref",r)}Number.isFinite(+t)&&(i.volume=+t)}},mediaEvents:["volumechange"],stateOwnersUpdateHandlers:[(t,e)=>{let{options:{noVolumePref:i}}=e;if(!i)try{let{media:a}=e;if(!a)return;let r=l.localStorage.getItem("media-chrome-pref-volume");if(r==null)return;Kt.mediaVolume.set(+r,e),t(+r)}catch(a){console.debug("Error getting volume pref",a)}}]},mediaVolumeLevel:{get(t){let{media:e}=t;return typeof e?.volume>"u"?"high":e.muted||e.volume===0?"off":e.volume<.5?"low":e.volume<.75?"medium":"high"},mediaEvents:["volumechange"]},mediaCurrentTime:{get(t){var e;let{media:i}=t;return(e=i?.currentTime)!=null?e:0},set(t,e){let{media:i}=e;!i||!Bt(t)||(i.currentTime=t)},mediaEvents:["timeupdate","loadedmetadata","seeking"]},mediaDuration:{get(t){let{media:e,options:{defaultDuration:i}={}}=t;return i&&(!e||!e.duration||Number.isNaN(e.duration)||!Number.isFinite(e.duration))?i:Number.isFinite(e?.duration)?e.duration:Number.NaN},mediaEvents:["durationchange","loadedmetadata","emptied"]},mediaLoading:{get(t){let{media:e}=t;return e?.readyState<3},mediaEvents:["waiting","playing","emptied"]},mediaSeekable:{get(t){var e;let{media:i}=t;if(!((e=i?.seekable)!=null&&e.length))return;let a=i.seekable.start(0),r=i.seekable.end(i.seekable.length-1);if(!(!a&&!r))return[Number(a.toFixed(3)),Number(r.toFixed(3))]},mediaEvents:["loadedmetadata","emptied","progress","seekablechange"]},mediaBuffered:{get(t){var e;let{media:i}=t,a=(e=i?.buffered)!=null?e:[];return Array.from(a).map((r,n)=>[Number(a.start(n).toFixed(3)),Number(a.end(n).toFixed(3))])},mediaEvents:["progress","emptied"]},mediaStreamType:{get(t){let{media:e,options:{defaultStreamType:i}={}}=t,a=[oe.LIVE,oe.ON_DEMAND].includes(i)?i:void 0;if(!e)return a;let{streamType:r}=e;if(Td.includes(r))return r===oe.UNKNOWN?a:r;let n=e.duration;return n===1/0?oe.LIVE:Number.isFinite(n)?oe.ON_DEMAND:a},mediaEvents:["emptied","durationchange","loadedmetadata","streamtypechange"]},mediaTargetLiveWindow:{get(t){let{media:e}=t;if(!e)return Number.NaN;let{targetLiveWindow:i}=e,a=Kt.mediaStreamType.get(t);return(i==null||Number.isNaN(i))&&a===oe.LIVE?0:i},mediaEvents:["emptied","durationchange","loadedmetadata","streamtypechange","targetlivewindowchange"]},mediaTimeIsLive:{get(t){let{media:e,options:{liveEdgeOffset:i=10}={}}=t;if(!e)return!1;if(typeof e.liveEdgeStart=="number")return Number.isNaN(e.liveEdgeStart)?!1:e.currentTime>=e.liveEdgeStart;if(!(Kt.mediaStreamType.get(t)===oe.LIVE))return!1;let r=e.seekable;if(!r)return!0;if(!r.length)return!1;let n=r.end(r.length-1)-i;return e.currentTime>=n},mediaEvents:["playing","timeupdate","progress","waiting","emptied"]},mediaSubtitlesList:{get(t){return Vt(t).map(({kind:e,label:i,language:a})=>({kind:e,label:i,language:a}))},mediaEvents:["loadstart"],textTracksEvents:["addtrack","removetrack"]},mediaSubtitlesShowing:{get(t){return rn(t).map(({kind:e,label:i,language:a})=>({kind:e,label:i,language:a}))},mediaEvents:["loadstart"],textTracksEvents:["addtrack","removetrack","change"],stateOwnersUpdateHandlers:[(t,e)=>{var i,a;let{media:r,options:n}=e;if(!r)return;let o=d=>{var u;!n.defaultSubtitles||d&&![re.CAPTIONS,re.SUBTITLES].includes((u=d?.track)==null?void 0:u.kind)||Ia(e,!0)};return r.addEventListener("loadstart",o),(i=r.textTracks)==null||i.addEventListener("addtrack",o),(a=r.textTracks)==null||a.addEventListener("removetrack",o),()=>{var d,u;r.removeEventListener("loadstart",o),(d=r.textTracks)==null||d.removeEventListener("addtrack",o),(u=r.textTracks)==null||u.removeEventListener("removetrack",o)}}]},mediaChaptersCues:{get(t){var e;let{media:i}=t;if(!i)return[];let[a]=gt(i,{kind:re.CHAPTERS});return Array.from((e=a?.cues)!=null?e:[]).map(({text:r,startTime:n,endTime:o})=>({text:Sd(r),startTime:n,endTime:o}))},mediaEvents:["loadstart","loadedmetadata"],textTracksEvents:["addtrack","removetrack","change"],stateOwnersUpdateHandlers:[(t,e)=>{var i;let{media:a}=e;if(!a)return;let r=a.querySelector('track[kind="chapters"][default][src]'),n=(i=a.shadowRoot)==null?void 0:i.querySelector(':is(video,audio) > track[kind="chapters"][default][src]');return r?.addEventListener("load",t),n?.addEventListener("load",t),()=>{r?.removeEventListener("load",t),n?.removeEventListener("load",t)}}]},mediaIsPip:{get(t){var e,i;let{media:a,documentElement:r}=t;if(!a||!r||!r.pictureInPictureElement)return!1;if(r.pictureInPictureElement===a)return!0;if(r.pictureInPictureElement instanceof HTMLMediaElement)return(e=a.localName)!=null&&e.includes("-")?te(a,r.pictureInPictureElement):!1;if(r.pictureInPictureElement.localName.includes("-")){let n=r.pictureInPictureElement.shadowRoot;for(;n?.pictureInPictureElement;){if(n.pictureInPictureElement===a)return!0;n=(i=n.pictureInPictureElement)==null?void 0:i.shadowRoot}}return!1},set(t,e){let{media:i}=e;if(i)if(t){if(!N.pictureInPictureEnabled){console.warn("MediaChrome: Picture-in-picture is not enabled");return}if(!i.requestPictureInPicture){console.warn("MediaChrome: The current media does not support picture-in-picture");return}let a=()=>{console.warn("MediaChrome: The media is not ready for picture-in-picture. It must have a readyState > 0.")};i.requestPictureInPicture().catch(r=>{if(r.code===11){if(!i.src){console.warn("MediaChrome: The media is not ready for picture-in-picture. It must have a src set.");return}if(i.readyState===0&&i.preload==="none"){let n=()=>{i.removeEventListener("loadedmetadata",o),i.preload="none"},o=()=>{i.requestPictureInPicture().catch(a),n()};i.addEventListener("loadedmetadata",o),i.preload="metadata",setTimeout(()=>{i.readyState===0&&a(),n()},1e3)}else throw r}else throw r})}else N.pictureInPictureElement&&N.exitPictureInPicture()},mediaEvents:["enterpictureinpicture","leavepictureinpicture"]},mediaRenditionList:{get(t){var e;let{media:i}=t;return[...(e=i?.videoRenditions)!=null?e:[]].map(a=>({...a}))},mediaEvents:["emptied","loadstart"],videoRenditionsEvents:["addrendition","removerendition"]},mediaRenditionSelected:{get(t){var e,i,a;let{media:r}=t;return(a=(i=r?.videoRenditions)==null?void 0:i[(e=r.videoRenditions)==null?void 0:e.selectedIndex])==null?void 0:a.id},set(t,e){let{media:i}=e;if(!i?.videoRenditions){console.warn("MediaController: Rendition selection not supported by this media.");return}let a=t,r=Array.prototype.findIndex.call(i.videoRenditions,n=>n.id==a);i.videoRenditions.selectedIndex!=r&&(i.videoRenditions.selectedIndex=r)},mediaEvents:["emptied"],videoRenditionsEvents:["addrendition","removerendition","change"]},mediaAudioTrackList:{get(t){var e;let{media:i}=t;return[...(e=i?.audioTracks)!=null?e:[]]},mediaEvents:["emptied","loadstart"],audioTracksEvents:["addtrack","removetrack"]},mediaAudioTrackEnabled:{get(t){var e,i;let{media:a}=t;return(i=[...(e=a?.audioTracks)!=null?e:[]].find(r=>r.enabled))==null?void 0:i.id},set(t,e){let{media:i}=e;if(!i?.audioTracks){console.warn("MediaChrome: Audio track selection not supported by this media.");return}let a=t;for(let r of i.audioTracks)r.enabled=a==r.id},mediaEvents:["emptied"],audioTracksEvents:["addtrack","removetrack","change"]},mediaIsFullscreen:{get(t){return fo(t)},set(t,e,i){var a,r;t?(vo(e),i.detail&&!((a=e.media)!=null&&a.inert)&&((r=e.media)==null||r.focus())):Eo(e)},rootEvents:["fullscreenchange","webkitfullscreenchange"],mediaEvents:["webkitbeginfullscreen","webkitendfullscreen","webkitpresentationmodechanged"]},mediaIsCasting:{get(t){var e;let{media:i}=t;return!i?.remote||((e=i.remote)==null?void 0:e.state)==="disconnected"?!1:i.remote.state==="connected"},set(t,e){var i,a;let{media:r}=e;if(r&&!(t&&((i=r.remote)==null?void 0:i.state)!=="disconnected")&&!(!t&&((a=r.remote)==null?void 0:a.state)!=="connected")){if(typeof r.remote.prompt!="function"){console.warn("MediaChrome: Casting is not supported in this environment");return}r.remote.prompt().catch(()=>{})}},remoteEvents:["connect","connecting","disconnect"]},mediaIsAirplaying:{get(){return!1},set(t,e){let{media:i}=e;if(i){if(!(i.webkitShowPlaybackTargetPicker&&l.WebKitPlaybackTargetAvailabilityEvent)){console.error("MediaChrome: received a request to select AirPlay but AirPlay is not supported in this environment");return}i.webkitShowPlaybackTargetPicker()}},mediaEvents:["webkitcurrentplaybacktargetiswirelesschanged"]},mediaFullscreenUnavailable:{get(t){let{media:e}=t;if(!bo||!an(e))return ne.UNSUPPORTED}},mediaPipUnavailable:{get(t){let{media:e}=t;if(!Ao||!tn(e))return ne.UNSUPPORTED;if(e?.disablePictureInPicture)return ne.UNAVAILABLE}},mediaVolumeUnavailable:{get(t){let{media:e}=t;if(Ma===!1||e?.volume==null)return ne.UNSUPPORTED},stateOwnersUpdateHandlers:[t=>{Ma==null&&yd.then(e=>t(e?void 0:ne.UNSUPPORTED))}]},mediaCastUnavailable:{get(t,{availability:e="not-available"}={}){var i;let{media:a}=t;if(!yo||!((i=a?.remote)!=null&&i.state))return ne.UNSUPPORTED;if(!(e==null||e==="available"))return ne.UNAVAILABLE},stateOwnersUpdateHandlers:[(t,e)=>{var i;let{media:a}=e;return a?(a.disableRemotePlayback||a.hasAttribute("disableremoteplayback")||(i=a?.remote)==null||i.watchAvailability(n=>{t({availability:n?"available":"not-available"})}).catch(n=>{n.name==="NotSupportedError"?t({availability:null}):t({availability:"not-available"})}),()=>{var n;(n=a?.remote)==null||n.cancelWatchAvailability().catch(()=>{})}):void 0}]},mediaAirplayUnavailable:{get(t,e){if(!To)return ne.UNSUPPORTED;if(e?.availability==="not-available")return ne.UNAVAILABLE},mediaEvents:["webkitplaybacktargetavailabilitychanged"],stateOwnersUpdateHandlers:[(t,e)=>{var i;let{media:a}=e;return a?(a.disableRemotePlayback||a.hasAttribute("disableremoteplayback")||(i=a?.remote)==null||i.watchAvailability(n=>{t({availability:n?"available":"not-available"})}).catch(n=>{n.name==="NotSupportedError"?t({availability:null}):t({availability:"not-available"})}),()=>{var n;(n=a?.remote)==null||n.cancelWatchAvailability().catch(()=>{})}):void 0}]},mediaRenditionUnavailable:{get(t){var e;let{media:i}=t;if(!i?.videoRenditions)return ne.UNSUPPORTED;if(!((e=i.videoRenditions)!=null&&e.length))return ne.UNAVAILABLE},mediaEvents:["emptied","loadstart"],videoRenditionsEvents:["addrendition","removerendition"]},mediaAudioTrackUnavailable:{get(t){var e,i;let{media:a}=t;if(!a?.audioTracks)return ne.UNSUPPORTED;if(((i=(e=a.audioTracks)==null?void 0:e.length)!=null?i:0)<=1)return ne.UNAVAILABLE},mediaEvents:["emptied","loadstart"],audioTracksEvents:["addtrack","removetrack"]},mediaLang:{get(t){let{options:{mediaLang:e}={}}=t;return e??"en"}}};var So={[m.MEDIA_PREVIEW_REQUEST](t,e,{detail:i}){var a,r,n;let{media:o}=e,d=i??void 0,u,g;if(o&&d!=null){let[h]=gt(o,{kind:re.METADATA,label:"thumbnails"}),b=Array.prototype.find.call((a=h?.cues)!=null?a:[],(v,M,w)=>M===0?v.endTime>d:M===w.length-1?v.startTime<=d:v.startTime<=d&&v.endTime>d);if(b){let v=/'^(?:[a-z]+:)?\/\//i.test(b.text)||(r=o?.querySelector('track[label="thumbnails"]'))==null?void 0:r.src,M=new URL(b.text,v);g=new URLSearchParams(M.hash).get("#xywh").split(",").map(ee=>+ee),u=M.href}}let S=t.mediaDuration.get(e),E=(n=t.mediaChaptersCues.get(e).find((h,b,v)=>b===v.length-1&&S===h.endTime?h.startTime<=d&&h.endTime>=d:h.startTime<=d&&h.endTime>d))==null?void 0:n.text;return i!=null&&E==null&&(E=""),{mediaPreviewTime:d,mediaPreviewImage:u,mediaPreviewCoords:g,mediaPreviewChapter:E}},[m.MEDIA_PAUSE_REQUEST](t,e){t["mediaPaused"].set(!0,e)},[m.MEDIA_PLAY_REQUEST](t,e){var i,a,r,n;let o="mediaPaused",u=t.mediaStreamType.get(e)===oe.LIVE,g=!((i=e.options)!=null&&i.noAutoSeekToLive),S=t.mediaTargetLiveWindow.get(e)>0;if(u&&g&&!S){let T=(a=t.mediaSeekable.get(e))==null?void 0:a[1];if(T){let E=(n=(r=e.options)==null?void 0:r.seekToLiveOffset)!=null?n:0,h=T-E;t.mediaCurrentTime.set(h,e)}}t[o].set(!1,e)},[m.MEDIA_PLAYBACK_RATE_REQUEST](t,e,{detail:i}){let a="mediaPlaybackRate",r=i;t[a].set(r,e)},[m.MEDIA_MUTE_REQUEST](t,e){t["mediaMuted"].set(!0,e)},[m.MEDIA_UNMUTE_REQUEST](t,e){let i="mediaMuted";t.mediaVolume.get(e)||t.mediaVolume.set(.25,e),t[i].set(!1,e)},[m.MEDIA_LOOP_REQUEST](t,e,{detail:i}){let a="mediaLoop",r=!!i;return t[a].set(r,e),{mediaLoop:r}},[m.MEDIA_VOLUME_REQUEST](t,e,{detail:i}){let a="mediaVolume",r=i;r&&t.mediaMuted.get(e)&&t.mediaMuted.set(!1,e),t[a].set(r,e)},[m.MEDIA_SEEK_REQUEST](t,e,{detail:i}){let a="mediaCurrentTime",r=i;t[a].set(r,e)},[m.MEDIA_SEEK_TO_LIVE_REQUEST](t,e){var i,a,r;let n="mediaCurrentTime",o=(i=t.mediaSeekable.get(e))==null?void 0:i[1];if(Number.isNaN(Number(o)))return;let d=(r=(a=e.options)==null?void 0:a.seekToLiveOffset)!=null?r:0,u=o-d;t[n].set(u,e)},[m.MEDIA_SHOW_SUBTITLES_REQUEST](t,e,{detail:i}){var a;let{options:r}=e,n=Vt(e),o=Jr(i),d=(a=o[0])==null?void 0:a.language;d&&!r.noSubtitlesLangPref&&l.localStorage.setItem("media-chrome-pref-subtitles-lang",d),ft(Ye.SHOWING,n,o)},[m.MEDIA_DISABLE_SUBTITLES_REQUEST](t,e,{detail:i}){let a=Vt(e),r=i??[];ft(Ye.DISABLED,a,r)},[m.MEDIA_TOGGLE_SUBTITLES_REQUEST](t,e,{detail:i}){Ia(e,i)},[m.MEDIA_RENDITION_REQUEST](t,e,{detail:i}){let a="mediaRenditionSelected",r=i;t[a].set(r,e)},[m.MEDIA_AUDIO_TRACK_REQUEST](t,e,{detail:i}){let a="mediaAudioTrackEnabled",r=i;t[a].set(r,e)},[m.MEDIA_ENTER_PIP_REQUEST](t,e){let i="mediaIsPip";t.mediaIsFullscreen.get(e)&&t.mediaIsFullscreen.set(!1,e),t[i].set(!0,e)},[m.MEDIA_EXIT_PIP_REQUEST](t,e){t["mediaIsPip"].set(!1,e)},[m.MEDIA_ENTER_FULLSCREEN_REQUEST](t,e,i){let a="mediaIsFullscreen";t.mediaIsPip.get(e)&&t.mediaIsPip.set(!1,e),t[a].set(!0,e,i)},[m.MEDIA_EXIT_FULLSCREEN_REQUEST](t,e){t["mediaIsFullscreen"].set(!1,e)},[m.MEDIA_ENTER_CAST_REQUEST](t,e){let i="mediaIsCasting";t.mediaIsFullscreen.get(e)&&t.mediaIsFullscreen.set(!1,e),t[i].set(!0,e)},[m.MEDIA_EXIT_CAST_REQUEST](t,e){t["mediaIsCasting"].set(!1,e)},[m.MEDIA_AIRPLAY_REQUEST](t,e){t["mediaIsAirplaying"].set(!0,e)}};var Io=({media:t,fullscreenElement:e,documentElement:i,stateMediator:a=Kt,requestMap:r=So,options:n={},monitorStateOwnersOnlyWithSubscriptions:o=!0})=>{let d=[],u={options:{...n}},g=Object.freeze({mediaPreviewTime:void 0,mediaPreviewImage:void 0,mediaPreviewCoords:void 0,mediaPreviewChapter:void 0}),S=v=>{v!=null&&(wa(v,g)||(g=Object.freeze({...g,...v}),d.forEach(M=>M(g))))},T=()=>{let v=Object.entries(a).reduce((M,[w,{get:ee}])=>(M[w]=ee(u),M),{});S(v)},E={},h,b=async(v,M)=>{var w,ee,ui,ci,Mt,Ne,He,hi,dt,hs,ms,ps,vs,Es,fs,gs;let Nl=!!h;if(h={...u,...h??{},...v},Nl)return;await ko(...Object.values(v));let Lt=d.length>0&&M===0&&o,_s=u.media!==h.media,bs=((w=u.media)==null?void 0:w.textTracks)!==((ee=h.media)==null?void 0:ee.textTracks),As=((ui=u.media)==null?void 0:ui.videoRenditions)!==((ci=h.media)==null?void 0:ci.videoRenditions),Ts=((Mt=u.media)==null?void 0:Mt.audioTracks)!==((Ne=h.media)==null?void 0:Ne.audioTracks),ys=((He=u.media)==null?void 0:He.remote)!==((hi=h.media)==null?void 0:hi.remote),ks=u.documentElement!==h.documentElement,Ss=!!u.media&&(_s||Lt),Is=!!((dt=u.media)!=null&&dt.textTracks)&&(bs||Lt),ws=!!((hs=u.media)!=null&&hs.videoRenditions)&&(As||Lt),Ms=!!((ms=u.media)!=null&&ms.audioTracks)&&(Ts||Lt),Ls=!!((ps=u.media)!=null&&ps.remote)&&(ys||Lt),Rs=!!u.documentElement&&(ks||Lt),Or=Ss||Is||ws||Ms||Ls||Rs,Rt=d.length===0&&M===1&&o,Ds=!!h.media&&(_s||Rt),Cs=!!((vs=h.media)!=null&&vs.textTracks)&&(bs||Rt),xs=!!((Es=h.media)!=null&&Es.videoRenditions)&&(As||Rt),Os=!!((fs=h.media)!=null&&fs.audioTracks)&&(Ts||Rt),Us=!!((gs=h.media)!=null&&gs.remote)&&(ys||Rt),Ps=!!h.documentElement&&(ks||Rt),Ns=Ds||Cs||xs||Os||Us||Ps;if(!(Or||Ns)){Object.entries(h).forEach(([x,mi])=>{u[x]=mi}),T(),h=void 0;return}Object.entries(a).forEach(([x,{get:mi,mediaEvents:Hl=[],textTracksEvents:Fl=[],videoRenditionsEvents:Wl=[],audioTracksEvents:$l=[],remoteEvents:Bl=[],rootEvents:Vl=[],stateOwnersUpdateHandlers:Kl=[]}])=>{E[x]||(E[x]={});let se=F=>{let V=mi(u,F);S({[x]:V})},q;q=E[x].mediaEvents,Hl.forEach(F=>{q&&Ss&&(u.media.removeEventListener(F,q),E[x].mediaEvents=void 0),Ds&&(h.media.addEventListener(F,se),E[x].mediaEvents=se)}),q=E[x].textTracksEvents,Fl.forEach(F=>{var V,Ee;q&&Is&&((V=u.media.textTracks)==null||V.removeEventListener(F,q),E[x].textTracksEvents=void 0),Cs&&((Ee=h.media.textTracks)==null||Ee.addEventListener(F,se),E[x].textTracksEvents=se)}),q=E[x].videoRenditionsEvents,Wl.forEach(F=>{var V,Ee;q&&ws&&((V=u.media.videoRenditions)==null||V.removeEventListener(F,q),E[x].videoRenditionsEvents=void 0),xs&&((Ee=h.media.videoRenditions)==null||Ee.addEventListener(F,se),E[x].videoRenditionsEvents=se)}),q=E[x].audioTracksEvents,$l.forEach(F=>{var V,Ee;q&&Ms&&((V=u.media.audioTracks)==null||V.removeEventListener(F,q),E[x].audioTracksEvents=void 0),Os&&((Ee=h.media.audioTracks)==null||Ee.addEventListener(F,se),E[x].audioTracksEvents=se)}),q=E[x].remoteEvents,Bl.forEach(F=>{var V,Ee;q&&Ls&&((V=u.media.remote)==null||V.removeEventListener(F,q),E[x].remoteEvents=void 0),Us&&((Ee=h.media.remote)==null||Ee.addEventListener(F,se),E[x].remoteEvents=se)}),q=E[x].rootEvents,Vl.forEach(F=>{q&&Rs&&(u.documentElement.removeEventListener(F,q),E[x].rootEvents=void 0),Ps&&(h.documentElement.addEventListener(F,se),E[x].rootEvents=se)});let ra=E[x].stateOwnersUpdateHandlers;if(ra&&Or&&(Array.isArray(ra)?ra:[ra]).forEach(V=>{typeof V=="function"&&V()}),Ns){let F=Kl.map(V=>V(se,h)).filter(V=>typeof V=="function");E[x].stateOwnersUpdateHandlers=F.length===1?F[0]:F}else Or&&(E[x].stateOwnersUpdateHandlers=void 0)}),Object.entries(h).forEach(([x,mi])=>{u[x]=mi}),T(),h=void 0};return b({media:t,fullscreenElement:e,documentElement:i,options:n}),{dispatch(v){let{type:M,detail:w}=v;if(r[M]&&g.mediaErrorCode==null){S(r[M](a,u,v));return}M==="mediaelementchangerequest"?b({media:w}):M==="fullscreenelementchangerequest"?b({fullscreenElement:w}):M==="documentelementchangerequest"?b({documentElement:w}):M==="optionschangerequest"&&(Object.entries(w??{}).forEach(([ee,ui])=>{u.options[ee]=ui}),T())},getState(){return g},subscribe(v){return b({},d.length+1),d.push(v),v(g),()=>{let M=d.indexOf(v);M>=0&&(b({},d.length-1),d.splice(M,1))}}}};var un=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},p=(t,e,i)=>(un(t,e,"read from private field"),i?i.call(t):e.get(t)),le=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},be=(t,e,i,a)=>(un(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),je=(t,e,i)=>(un(t,e,"access private method"),i),Ve,Ii,L,de,wi,Se,La,Mi,Ra,nn,bt,Da,sn,Li,Ca,on,xo,Oo=["ArrowLeft","ArrowRight","ArrowUp","ArrowDown","Enter"," ","f","m","k","c","l","j",">","<","p"],wo=10,Mo=.025,Lo=.25,Id=.25,wd=2,c={DEFAULT_SUBTITLES:"defaultsubtitles",DEFAULT_STREAM_TYPE:"defaultstreamtype",DEFAULT_DURATION:"defaultduration",FULLSCREEN_ELEMENT:"fullscreenelement",HOTKEYS:"hotkeys",KEYBOARD_BACKWARD_SEEK_OFFSET:"keyboardbackwardseekoffset",KEYBOARD_FORWARD_SEEK_OFFSET:"keyboardforwardseekoffset",KEYBOARD_DOWN_VOLUME_STEP:"keyboarddownvolumestep",KEYBOARD_UP_VOLUME_STEP:"keyboardupvolumestep",KEYS_USED:"keysused",LANG:"lang",LOOP:"loop",LIVE_EDGE_OFFSET:"liveedgeoffset",NO_AUTO_SEEK_TO_LIVE:"noautoseektolive",NO_DEFAULT_STORE:"nodefaultstore",NO_HOTKEYS:"nohotkeys",NO_MUTED_PREF:"nomutedpref",NO_SUBTITLES_LANG_PREF:"nosubtitleslangpref",NO_VOLUME_PREF:"novolumepref",SEEK_TO_LIVE_OFFSET:"seektoliveoffset"},ln=class extends ht{constructor(){super(),le(this,Ra),le(this,Da),le(this,Li),le(this,on),this.mediaStateReceivers=[],this.associatedElementSubscriptions=new Map,le(this,Ve,new ya(this,c.HOTKEYS)),le(this,Ii,void 0),le(this,L,void 0),le(this,de,null),le(this,wi,void 0),le(this,Se,void 0),le(this,La,i=>{var a;(a=p(this,L))==null||a.dispatch(i)}),le(this,Mi,void 0),le(this,bt,i=>{let{key:a,shiftKey:r}=i;if(!(r&&(a==="/"||a==="?")||Oo.includes(a))){this.removeEventListener("keyup",p(this,bt));return}this.keyboardShortcutHandler(i)}),this.associateElement(this);let e={};be(this,wi,i=>{Object.entries(i).forEach(([a,r])=>{if(a in e&&e[a]===r)return;this.propagateMediaState(a,r);let n=a.toLowerCase(),o=new l.CustomEvent(Bs[n],{composed:!0,detail:r});this.dispatchEvent(o)}),e=i})}static get observedAttributes(){return super.observedAttributes.concat(c.NO_HOTKEYS,c.HOTKEYS,c.DEFAULT_STREAM_TYPE,c.DEFAULT_SUBTITLES,c.DEFAULT_DURATION,c.NO_MUTED_PREF,c.NO_VOLUME_PREF,c.LANG,c.LOOP,c.LIVE_EDGE_OFFSET,c.SEEK_TO_LIVE_OFFSET,c.NO_AUTO_SEEK_TO_LIVE)}get mediaStore(){return p(this,L)}set mediaStore(e){var i,a;if(p(this,L)&&((i=p(this,Se))==null||i.call(this),be(this,Se,void 0)),be(this,L,e),!p(this,L)&&!this.hasAttribute(c.NO_DEFAULT_STORE)){je(this,Ra,nn).call(this);return}be(this,Se,(a=p(this,L))==null?void 0:a.subscribe(p(this,wi)))}get fullscreenElement(){var e;return(e=p(this,Ii))!=null?e:this}set fullscreenElement(e){var i;this.hasAttribute(c.FULLSCREEN_ELEMENT)&&this.removeAttribute(c.FULLSCREEN_ELEMENT),be(this,Ii,e),(i=p(this,L))==null||i.dispatch({type:"fullscreenelementchangerequest",detail:this.fullscreenElement})}get defaultSubtitles(){return y(this,c.DEFAULT_SUBTITLES)}set defaultSubtitles(e){k(this,c.DEFAULT_SUBTITLES,e)}get defaultStreamType(){return C(this,c.DEFAULT_STREAM_TYPE)}set defaultStreamType(e){D(this,c.DEFAULT_STREAM_TYPE,e)}get defaultDuration(){return J(this,c.DEFAULT_DURATION)}set defaultDuration(e){j(this,c.DEFAULT_DURATION,e)}get noHotkeys(){return y(this,c.NO_HOTKEYS)}set noHotkeys(e){k(this,c.NO_HOTKEYS,e)}get keysUsed(){return C(this,c.KEYS_USED)}set keysUsed(e){D(this,c.KEYS_USED,e)}get liveEdgeOffset(){return J(this,c.LIVE_EDGE_OFFSET)}set liveEdgeOffset(e){j(this,c.LIVE_EDGE_OFFSET,e)}get noAutoSeekToLive(){return y(this,c.NO_AUTO_SEEK_TO_LIVE)}set noAutoSeekToLive(e){k(this,c.NO_AUTO_SEEK_TO_LIVE,e)}get noVolumePref(){return y(this,c.NO_VOLUME_PREF)}set noVolumePref(e){k(this,c.NO_VOLUME_PREF,e)}get noMutedPref(){return y(this,c.NO_MUTED_PREF)}set noMutedPref(e){k(this,c.NO_MUTED_PREF,e)}get noSubtitlesLangPref(){return y(this,c.NO_SUBTITLES_LANG_PREF)}set noSubtitlesLangPref(e){k(this,c.NO_SUBTITLES_LANG_PREF,e)}get noDefaultStore(){return y(this,c.NO_DEFAULT_STORE)}set noDefaultStore(e){k(this,c.NO_DEFAULT_STORE,e)}get resolvedLang(){return Zs()}attributeChangedCallback(e,i,a){var r,n,o,d,u,g,S,T,E,h,b,v;if(super.attributeChangedCallback(e,i,a),e===c.NO_HOTKEYS)a!==i&&a===""?(this.hasAttribute(c.HOTKEYS)&&console.warn("Media Chrome: Both `hotkeys` and `nohotkeys` have been set. All hotkeys will be disabled."),this.disableHotkeys()):a!==i&&a===null&&this.enableHotkeys(),je(this,Li,Ca).call(this);else if(e===c.HOTKEYS)p(this,Ve).value=a,je(this,Li,Ca).call(this);else if(e===c.DEFAULT_SUBTITLES&&a!==i)(r=p(this,L))==null||r.dispatch({type:"optionschangerequest",detail:{defaultSubtitles:this.hasAttribute(c.DEFAULT_SUBTITLES)}});else if(e===c.DEFAULT_STREAM_TYPE)(o=p(this,L))==null||o.dispatch({type:"optionschangerequest",detail:{defaultStreamType:(n=this.getAttribute(c.DEFAULT_STREAM_TYPE))!=null?n:void 0}});else if(e===c.LIVE_EDGE_OFFSET&&a!==i)(d=p(this,L))==null||d.dispatch({type:"optionschangerequest",detail:{liveEdgeOffset:this.hasAttribute(c.LIVE_EDGE_OFFSET)?+this.getAttribute(c.LIVE_EDGE_OFFSET):void 0,seekToLiveOffset:this.hasAttribute(c.SEEK_TO_LIVE_OFFSET)?+this.getAttribute(c.SEEK_TO_LIVE_OFFSET):this.hasAttribute(c.LIVE_EDGE_OFFSET)?+this.getAttribute(c.LIVE_EDGE_OFFSET):void 0}});else if(e===c.SEEK_TO_LIVE_OFFSET&&a!==i)(u=p(this,L))==null||u.dispatch({type:"optionschangerequest",detail:{seekToLiveOffset:this.hasAttribute(c.SEEK_TO_LIVE_OFFSET)?+this.getAttribute(c.SEEK_TO_LIVE_OFFSET):this.hasAttribute(c.LIVE_EDGE_OFFSET)?+this.getAttribute(c.LIVE_EDGE_OFFSET):void 0}});else if(e===c.NO_AUTO_SEEK_TO_LIVE)(g=p(this,L))==null||g.dispatch({type:"optionschangerequest",detail:{noAutoSeekToLive:this.hasAttribute(c.NO_AUTO_SEEK_TO_LIVE)}});else if(e===c.FULLSCREEN_ELEMENT){let M=a?(S=this.getRootNode())==null?void 0:S.getElementById(a):void 0;be(this,Ii,M),(T=p(this,L))==null||T.dispatch({type:"fullscreenelementchangerequest",detail:this.fullscreenElement})}else e===c.LANG&&a!==i?(Xs(a),(E=p(this,L))==null||E.dispatch({type:"optionschangerequest",detail:{mediaLang:a}})):e===c.LOOP&&a!==i?(h=p(this,L))==null||h.dispatch({type:m.MEDIA_LOOP_REQUEST,detail:a!=null}):e===c.NO_VOLUME_PREF&&a!==i?(b=p(this,L))==null||b.dispatch({type:"optionschangerequest",detail:{noVolumePref:this.hasAttribute(c.NO_VOLUME_PREF)}}):e===c.NO_MUTED_PREF&&a!==i&&((v=p(this,L))==null||v.dispatch({type:"optionschangerequest",detail:{noMutedPref:this.hasAttribute(c.NO_MUTED_PREF)}}))}connectedCallback(){var e,i,a;this.associateElement(this),!p(this,L)&&!this.hasAttribute(c.NO_DEFAULT_STORE)&&je(this,Ra,nn).call(this),(e=p(this,L))==null||e.dispatch({type:"documentelementchangerequest",detail:N}),(i=p(this,L))==null||i.dispatch({type:"fullscreenelementchangerequest",detail:this.fullscreenElement}),super.connectedCallback(),p(this,L)&&!p(this,Se)&&be(this,Se,(a=p(this,L))==null?void 0:a.subscribe(p(this,wi))),p(this,Mi)!==void 0&&p(this,L)&&this.media&&setTimeout(()=>{var r,n,o;(n=(r=this.media)==null?void 0:r.textTracks)!=null&&n.length&&((o=p(this,L))==null||o.dispatch({type:m.MEDIA_TOGGLE_SUBTITLES_REQUEST,detail:p(this,Mi)}))},0),this.hasAttribute(c.NO_HOTKEYS)?this.disableHotkeys():this.enableHotkeys()}disconnectedCallback(){var e,i,a,r,n,o;if((e=super.disconnectedCallback)==null||e.call(this),this.disableHotkeys(),p(this,L)){let d=p(this,L).getState();be(this,Mi,!!((i=d.mediaSubtitlesShowing)!=null&&i.length)),(a=p(this,L))==null||a.dispatch({type:"fullscreenelementchangerequest",detail:void 0}),(r=p(this,L))==null||r.dispatch({type:"documentelementchangerequest",detail:void 0}),(n=p(this,L))==null||n.dispatch({type:m.MEDIA_TOGGLE_SUBTITLES_REQUEST,detail:!1})}p(this,Se)&&((o=p(this,Se))==null||o.call(this),be(this,Se,void 0)),this.unassociateElement(this),p(this,de)&&(p(this,de).remove(),be(this,de,null))}mediaSetCallback(e){var i;super.mediaSetCallback(e),(i=p(this,L))==null||i.dispatch({type:"mediaelementchangerequest",detail:e}),e.hasAttribute("tabindex")||(e.tabIndex=-1)}mediaUnsetCallback(e){var i;super.mediaUnsetCallback(e),(i=p(this,L))==null||i.dispatch({type:"mediaelementchangerequest",detail:void 0})}propagateMediaState(e,i){Co(this.mediaStateReceivers,e,i)}associateElement(e){if(!e)return;let{associatedElementSubscriptions:i}=this;if(i.has(e))return;let a=this.registerMediaStateReceiver.bind(this),r=this.unregisterMediaStateReceiver.bind(this),n=xd(e,a,r);Object.values(m).forEach(o=>{e.addEventListener(o,p(this,La))}),i.set(e,n)}unassociateElement(e){if(!e)return;let{associatedElementSubscriptions:i}=this;if(!i.has(e))return;i.get(e)(),i.delete(e),Object.values(m).forEach(r=>{e.removeEventListener(r,p(this,La))})}registerMediaStateReceiver(e){if(!e)return;let i=this.mediaStateReceivers;i.indexOf(e)>-1||(i.push(e),p(this,L)&&Object.entries(p(this,L).getState()).forEach(([r,n])=>{Co([e],r,n)}))}unregisterMediaStateReceiver(e){let i=this.mediaStateReceivers,a=i.indexOf(e);a<0||i.splice(a,1)}enableHotkeys(){this.addEventListener("keydown",je(this,Da,sn))}disableHotkeys(){this.removeEventListener("keydown",je(this,Da,sn)),this.removeEventListener("keyup",p(this,bt))}get hotkeys(){return p(this,Ve)}set hotkeys(e){D(this,c.HOTKEYS,e)}keyboardShortcutHandler(e){var i,a,r,n,o,d,u,g,S;let T=e.target;if(((r=(a=(i=T.getAttribute(c.KEYS_USED))==null?void 0:i.split(" "))!=null?a:T?.keysUsed)!=null?r:[]).map(w=>w==="Space"?" ":w).filter(Boolean).includes(e.key))return;let h,b,v;if(!(p(this,Ve).contains(ba(e.key))||e.shiftKey&&(e.key==="/"||e.key==="?")&&p(this,Ve).contains("noshift+/")))switch(e.key){case" ":case"k":h=p(this,L).getState().mediaPaused?m.MEDIA_PLAY_REQUEST:m.MEDIA_PAUSE_REQUEST,this.dispatchEvent(new l.CustomEvent(h,{composed:!0,bubbles:!0}));break;case"m":h=this.mediaStore.getState().mediaVolumeLevel==="off"?m.MEDIA_UNMUTE_REQUEST:m.MEDIA_MUTE_REQUEST,this.dispatchEvent(new l.CustomEvent(h,{composed:!0,bubbles:!0}));break;case"f":h=this.mediaStore.getState().mediaIsFullscreen?m.MEDIA_EXIT_FULLSCREEN_REQUEST:m.MEDIA_ENTER_FULLSCREEN_REQUEST,this.dispatchEvent(new l.CustomEvent(h,{composed:!0,bubbles:!0}));break;case"c":this.dispatchEvent(new l.CustomEvent(m.MEDIA_TOGGLE_SUBTITLES_REQUEST,{composed:!0,bubbles:!0}));break;case"ArrowLeft":case"j":{let w=this.hasAttribute(c.KEYBOARD_BACKWARD_SEEK_OFFSET)?+this.getAttribute(c.KEYBOARD_BACKWARD_SEEK_OFFSET):wo;b=Math.max(((n=this.mediaStore.getState().mediaCurrentTime)!=null?n:0)-w,0),v=new l.CustomEvent(m.MEDIA_SEEK_REQUEST,{composed:!0,bubbles:!0,detail:b}),this.dispatchEvent(v);break}case"ArrowRight":case"l":{let w=this.hasAttribute(c.KEYBOARD_FORWARD_SEEK_OFFSET)?+this.getAttribute(c.KEYBOARD_FORWARD_SEEK_OFFSET):wo;b=Math.max(((o=this.mediaStore.getState().mediaCurrentTime)!=null?o:0)+w,0),v=new l.CustomEvent(m.MEDIA_SEEK_REQUEST,{composed:!0,bubbles:!0,detail:b}),this.dispatchEvent(v);break}case"ArrowUp":{let w=this.hasAttribute(c.KEYBOARD_UP_VOLUME_STEP)?+this.getAttribute(c.KEYBOARD_UP_VOLUME_STEP):Mo;b=Math.min(((d=this.mediaStore.getState().mediaVolume)!=null?d:1)+w,1),v=new l.CustomEvent(m.MEDIA_VOLUME_REQUEST,{composed:!0,bubbles:!0,detail:b}),this.dispatchEvent(v);break}case"ArrowDown":{let w=this.hasAttribute(c.KEYBOARD_DOWN_VOLUME_STEP)?+this.getAttribute(c.KEYBOARD_DOWN_VOLUME_STEP):Mo;b=Math.max(((u=this.mediaStore.getState().mediaVolume)!=null?u:1)-w,0),v=new l.CustomEvent(m.MEDIA_VOLUME_REQUEST,{composed:!0,bubbles:!0,detail:b}),this.dispatchEvent(v);break}case"<":{let w=(g=this.mediaStore.getState().mediaPlaybackRate)!=null?g:1;b=Math.max(w-Lo,Id).toFixed(2),v=new l.CustomEvent(m.MEDIA_PLAYBACK_RATE_REQUEST,{composed:!0,bubbles:!0,detail:b}),this.dispatchEvent(v);break}case">":{let w=(S=this.mediaStore.getState().mediaPlaybackRate)!=null?S:1;b=Math.min(w+Lo,wd).toFixed(2),v=new l.CustomEvent(m.MEDIA_PLAYBACK_RATE_REQUEST,{composed:!0,bubbles:!0,detail:b}),this.dispatchEvent(v);break}case"/":case"?":{e.shiftKey&&je(this,on,xo).call(this);break}case"p":{h=this.mediaStore.getState().mediaIsPip?m.MEDIA_EXIT_PIP_REQUEST:m.MEDIA_ENTER_PIP_REQUEST,v=new l.CustomEvent(h,{composed:!0,bubbles:!0}),this.dispatchEvent(v);break}default:break}}};Ve=new WeakMap;Ii=new WeakMap;L=new WeakMap;de=new WeakMap;wi=new WeakMap;Se=new WeakMap;La=new WeakMap;Mi=new WeakMap;Ra=new WeakSet;nn=function(){var t;this.mediaStore=Io({media:this.media,fullscreenElement:this.fullscreenElement,options:{defaultSubtitles:this.hasAttribute(c.DEFAULT_SUBTITLES),defaultDuration:this.hasAttribute(c.DEFAULT_DURATION)?+this.getAttribute(c.DEFAULT_DURATION):void 0,defaultStreamType:(t=this.getAttribute(c.DEFAULT_STREAM_TYPE))!=null?t:void 0,liveEdgeOffset:this.hasAttribute(c.LIVE_EDGE_OFFSET)?+this.getAttribute(c.LIVE_EDGE_OFFSET):void 0,seekToLiveOffset:this.hasAttribute(c.SEEK_TO_LIVE_OFFSET)?+this.getAttribute(c.SEEK_TO_LIVE_OFFSET):this.hasAttribute(c.LIVE_EDGE_OFFSET)?+this.getAttribute(c.LIVE_EDGE_OFFSET):void 0,noAutoSeekToLive:this.hasAttribute(c.NO_AUTO_SEEK_TO_LIVE),noVolumePref:this.hasAttribute(c.NO_VOLUME_PREF),noMutedPref:this.hasAttribute(c.NO_MUTED_PREF),noSubtitlesLangPref:this.hasAttribute(c.NO_SUBTITLES_LANG_PREF)}})};bt=new WeakMap;Da=new WeakSet;sn=function(t){var e;let{metaKey:i,altKey:a,key:r,shiftKey:n}=t,o=n&&(r==="/"||r==="?");if(o&&((e=p(this,de))!=null&&e.open)){this.removeEventListener("keyup",p(this,bt));return}if(i||a||!o&&!Oo.includes(r)){this.removeEventListener("keyup",p(this,bt));return}let d=t.target,u=d instanceof HTMLElement&&(d.tagName.toLowerCase()==="media-volume-range"||d.tagName.toLowerCase()==="media-time-range");[" ","ArrowLeft","ArrowRight","ArrowUp","ArrowDown"].includes(r)&&!p(this,Ve).contains(ba(r))&&!u&&t.preventDefault(),this.addEventListener("keyup",p(this,bt),{once:!0})};Li=new WeakSet;Ca=function(){p(this,de)&&(p(this,de).hotkeys=p(this,Ve).value||void 0,(this.noHotkeys||p(this,Ve).contains("noshift+/"))&&(p(this,de).open=!1))};on=new WeakSet;xo=function(){p(this,de)||(be(this,de,N.createElement("media-keyboard-shortcuts-dialog")),je(this,Li,Ca).call(this),this.appendChild(p(this,de))),p(this,de).open=!0};var Md=Object.values(s),Ld=Object.values(Pr),Uo=t=>{var e,i,a,r;let{observedAttributes:n}=t.constructor;!n&&((e=t.nodeName)!=null&&e.includes("-"))&&(l.customElements.upgrade(t),{observedAttributes:n}=t.constructor);let o=(r=(a=(i=t?.getAttribute)==null?void 0:i.call(t,I.MEDIA_CHROME_ATTRIBUTES))==null?void 0:a.split)==null?void 0:r.call(a,/\s+/);return Array.isArray(n||o)?(n||o).filter(d=>Md.includes(d)):[]},Rd=t=>{var e,i;return(e=t.nodeName)!=null&&e.includes("-")&&l.customElements.get((i=t.nodeName)==null?void 0:i.toLowerCase())&&!(t instanceof l.customElements.get(t.nodeName.toLowerCase()))&&l.customElements.upgrade(t),Ld.some(a=>a in t)},dn=t=>Rd(t)||!!Uo(t).length,Ro=t=>{var e;return(e=t?.join)==null?void 0:e.call(t,":")},Do={[s.MEDIA_SUBTITLES_LIST]:jr,[s.MEDIA_SUBTITLES_SHOWING]:jr,[s.MEDIA_SEEKABLE]:Ro,[s.MEDIA_BUFFERED]:t=>t?.map(Ro).join(" "),[s.MEDIA_PREVIEW_COORDS]:t=>t?.join(" "),[s.MEDIA_RENDITION_LIST]:uo,[s.MEDIA_AUDIO_TRACK_LIST]:co},Dd=async(t,e,i)=>{var a,r;if(t.isConnected||await ka(0),typeof i=="boolean"||i==null)return k(t,e,i);if(typeof i=="number")return j(t,e,i);if(typeof i=="string")return D(t,e,i);if(Array.isArray(i)&&!i.length)return t.removeAttribute(e);let n=(r=(a=Do[e])==null?void 0:a.call(Do,i))!=null?r:i;return t.setAttribute(e,n)},Cd=t=>{var e;return!!((e=t.closest)!=null&&e.call(t,'*[slot="media"]'))},_t=(t,e)=>{if(Cd(t))return;let i=(r,n)=>{var o,d;dn(r)&&n(r);let{children:u=[]}=r??{},g=(d=(o=r?.shadowRoot)==null?void 0:o.children)!=null?d:[];[...u,...g].forEach(T=>_t(T,n))},a=t?.nodeName.toLowerCase();if(a.includes("-")&&!dn(t)){l.customElements.whenDefined(a).then(()=>{i(t,e)});return}i(t,e)},Co=(t,e,i)=>{t.forEach(a=>{if(e in a){a[e]=i;return}let r=Uo(a),n=e.toLowerCase();r.includes(n)&&Dd(a,n,i)})},xd=(t,e,i)=>{_t(t,e);let a=S=>{var T;let E=(T=S?.composedPath()[0])!=null?T:S.target;e(E)},r=S=>{var T;let E=(T=S?.composedPath()[0])!=null?T:S.target;i(E)};t.addEventListener(m.REGISTER_MEDIA_STATE_RECEIVER,a),t.addEventListener(m.UNREGISTER_MEDIA_STATE_RECEIVER,r);let n=S=>{S.forEach(T=>{let{addedNodes:E=[],removedNodes:h=[],type:b,target:v,attributeName:M}=T;b==="childList"?(Array.prototype.forEach.call(E,w=>_t(w,e)),Array.prototype.forEach.call(h,w=>_t(w,i))):b==="attributes"&&M===I.MEDIA_CHROME_ATTRIBUTES&&(dn(v)?e(v):i(v))})},o=[],d=S=>{let T=S.target;T.name!=="media"&&(o.forEach(E=>_t(E,i)),o=[...T.assignedElements({flatten:!0})],o.forEach(E=>_t(E,e)))};t.addEventListener("slotchange",d);let u=new MutationObserver(n);return u.observe(t,{childList:!0,attributes:!0,subtree:!0}),()=>{_t(t,i),t.removeEventListener("slotchange",d),u.disconnect(),t.removeEventListener(m.REGISTER_MEDIA_STATE_RECEIVER,a),t.removeEventListener(m.UNREGISTER_MEDIA_STATE_RECEIVER,r)}};l.customElements.get("media-controller")||l.customElements.define("media-controller",ln);var Po=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},xa=(t,e,i)=>(Po(t,e,"read from private field"),i?i.call(t):e.get(t)),Od=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},Oa=(t,e,i,a)=>(Po(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),Ie;function Ud(t){return`
    <style>
      :host {
        
        box-sizing: border-box;
        display: var(--media-control-display, var(--media-control-bar-display, inline-flex));
        color: var(--media-text-color, var(--media-primary-color, rgb(238 238 238)));
        --media-loading-indicator-icon-height: 44px;
      }

      ::slotted(media-time-range),
      ::slotted(media-volume-range) {
        min-height: 100%;
      }

      ::slotted(media-time-range),
      ::slotted(media-clip-selector) {
        flex-grow: 1;
      }

      ::slotted([role="menu"]) {
        position: absolute;
      }
    </style>

    <slot></slot>
  `}var Ri=class extends l.HTMLElement{constructor(){if(super(),Od(this,Ie,void 0),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=W(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(e)}}static get observedAttributes(){return[I.MEDIA_CONTROLLER]}attributeChangedCallback(e,i,a){var r,n,o,d,u;e===I.MEDIA_CONTROLLER&&(i&&((n=(r=xa(this,Ie))==null?void 0:r.unassociateElement)==null||n.call(r,this),Oa(this,Ie,null)),a&&this.isConnected&&(Oa(this,Ie,(o=this.getRootNode())==null?void 0:o.getElementById(a)),(u=(d=xa(this,Ie))==null?void 0:d.associateElement)==null||u.call(d,this)))}connectedCallback(){var e,i,a;let r=this.getAttribute(I.MEDIA_CONTROLLER);r&&(Oa(this,Ie,(e=this.getRootNode())==null?void 0:e.getElementById(r)),(a=(i=xa(this,Ie))==null?void 0:i.associateElement)==null||a.call(i,this))}disconnectedCallback(){var e,i;(i=(e=xa(this,Ie))==null?void 0:e.unassociateElement)==null||i.call(e,this),Oa(this,Ie,null)}};Ie=new WeakMap;Ri.shadowRootOptions={mode:"open"};Ri.getTemplateHTML=Ud;l.customElements.get("media-control-bar")||l.customElements.define("media-control-bar",Ri);var Gt={PLACEMENT:"placement",BOUNDS:"bounds"};function Pd(t){return`
    <style>
      :host {
        --_tooltip-background-color: var(--media-tooltip-background-color, var(--media-secondary-color, rgba(20, 20, 30, .7)));
        --_tooltip-background: var(--media-tooltip-background, var(--_tooltip-background-color));
        --_tooltip-arrow-half-width: calc(var(--media-tooltip-arrow-width, 12px) / 2);
        --_tooltip-arrow-height: var(--media-tooltip-arrow-height, 5px);
        --_tooltip-arrow-background: var(--media-tooltip-arrow-color, var(--_tooltip-background-color));
        position: relative;
        pointer-events: none;
        display: var(--media-tooltip-display, inline-flex);
        justify-content: center;
        align-items: center;
        box-sizing: border-box;
        z-index: var(--media-tooltip-z-index, 1);
        background: var(--_tooltip-background);
        color: var(--media-text-color, var(--media-primary-color, rgb(238 238 238)));
        font: var(--media-font,
          var(--media-font-weight, 400)
          var(--media-font-size, 13px) /
          var(--media-text-content-height, var(--media-control-height, 18px))
          var(--media-font-family, helvetica neue, segoe ui, roboto, arial, sans-serif));
        padding: var(--media-tooltip-padding, .35em .7em);
        border: var(--media-tooltip-border, none);
        border-radius: var(--media-tooltip-border-radius, 5px);
        filter: var(--media-tooltip-filter, drop-shadow(0 0 4px rgba(0, 0, 0, .2)));
        white-space: var(--media-tooltip-white-space, nowrap);
      }

      :host([hidden]) {
        display: none;
      }

      img, svg {
        display: inline-block;
      }

      #arrow {
        position: absolute;
        width: 0px;
        height: 0px;
        border-style: solid;
        display: var(--media-tooltip-arrow-display, block);
      }

      :host(:not([placement])),
      :host([placement="top"]) {
        position: absolute;
        bottom: calc(100% + var(--media-tooltip-distance, 12px));
        left: 50%;
        transform: translate(calc(-50% - var(--media-tooltip-offset-x, 0px)), 0);
      }
      :host(:not([placement])) #arrow,
      :host([placement="top"]) #arrow {
        top: 100%;
        left: 50%;
        border-width: var(--_tooltip-arrow-height) var(--_tooltip-arrow-half-width) 0 var(--_tooltip-arrow-half-width);
        border-color: var(--_tooltip-arrow-background) transparent transparent transparent;
        transform: translate(calc(-50% + var(--media-tooltip-offset-x, 0px)), 0);
      }

      :host([placement="right"]) {
        position: absolute;
        left: calc(100% + var(--media-tooltip-distance, 12px));
        top: 50%;
        transform: translate(0, -50%);
      }
      :host([placement="right"]) #arrow {
        top: 50%;
        right: 100%;
        border-width: var(--_tooltip-arrow-half-width) var(--_tooltip-arrow-height) var(--_tooltip-arrow-half-width) 0;
        border-color: transparent var(--_tooltip-arrow-background) transparent transparent;
        transform: translate(0, -50%);
      }

      :host([placement="bottom"]) {
        position: absolute;
        top: calc(100% + var(--media-tooltip-distance, 12px));
        left: 50%;
        transform: translate(calc(-50% - var(--media-tooltip-offset-x, 0px)), 0);
      }
      :host([placement="bottom"]) #arrow {
        bottom: 100%;
        left: 50%;
        border-width: 0 var(--_tooltip-arrow-half-width) var(--_tooltip-arrow-height) var(--_tooltip-arrow-half-width);
        border-color: transparent transparent var(--_tooltip-arrow-background) transparent;
        transform: translate(calc(-50% + var(--media-tooltip-offset-x, 0px)), 0);
      }

      :host([placement="left"]) {
        position: absolute;
        right: calc(100% + var(--media-tooltip-distance, 12px));
        top: 50%;
        transform: translate(0, -50%);
      }
      :host([placement="left"]) #arrow {
        top: 50%;
        left: 100%;
        border-width: var(--_tooltip-arrow-half-width) 0 var(--_tooltip-arrow-half-width) var(--_tooltip-arrow-height);
        border-color: transparent transparent transparent var(--_tooltip-arrow-background);
        transform: translate(0, -50%);
      }
      
      :host([placement="none"]) #arrow {
        display: none;
      }
    </style>
    <slot></slot>
    <div id="arrow"></div>
  `}var qt=class extends l.HTMLElement{constructor(){if(super(),this.updateXOffset=()=>{var e;if(!ua(this,{checkOpacity:!1,checkVisibilityCSS:!1}))return;let i=this.placement;if(i==="left"||i==="right"){this.style.removeProperty("--media-tooltip-offset-x");return}let a=getComputedStyle(this),r=(e=ke(this,"#"+this.bounds))!=null?e:Qe(this);if(!r)return;let{x:n,width:o}=r.getBoundingClientRect(),{x:d,width:u}=this.getBoundingClientRect(),g=d+u,S=n+o,T=a.getPropertyValue("--media-tooltip-offset-x"),E=T?parseFloat(T.replace("px","")):0,h=a.getPropertyValue("--media-tooltip-container-margin"),b=h?parseFloat(h.replace("px","")):0,v=d-n+E-b,M=g-S+E+b;if(v<0){this.style.setProperty("--media-tooltip-offset-x",`${v}px`);return}if(M>0){this.style.setProperty("--media-tooltip-offset-x",`${M}px`);return}this.style.removeProperty("--media-tooltip-offset-x")},!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=W(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(e)}if(this.arrowEl=this.shadowRoot.querySelector("#arrow"),Object.prototype.hasOwnProperty.call(this,"placement")){let e=this.placement;delete this.placement,this.placement=e}}static get observedAttributes(){return[Gt.PLACEMENT,Gt.BOUNDS]}get placement(){return C(this,Gt.PLACEMENT)}set placement(e){D(this,Gt.PLACEMENT,e)}get bounds(){return C(this,Gt.BOUNDS)}set bounds(e){D(this,Gt.BOUNDS,e)}};qt.shadowRootOptions={mode:"open"};qt.getTemplateHTML=Pd;l.customElements.get("media-tooltip")||l.customElements.define("media-tooltip",qt);var cn=qt;var pn=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},K=(t,e,i)=>(pn(t,e,"read from private field"),i?i.call(t):e.get(t)),At=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},Ua=(t,e,i,a)=>(pn(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),No=(t,e,i)=>(pn(t,e,"access private method"),i),we,Qt,hn,Ho,tt,Yt,Pa,mn,Fo,et={TOOLTIP_PLACEMENT:"tooltipplacement",DISABLED:"disabled",NO_TOOLTIP:"notooltip"};function Nd(t,e={}){return`
    <style>
      :host {
        position: relative;
        font: var(--media-font,
          var(--media-font-weight, bold)
          var(--media-font-size, 14px) /
          var(--media-text-content-height, var(--media-control-height, 24px))
          var(--media-font-family, helvetica neue, segoe ui, roboto, arial, sans-serif));
        color: var(--media-text-color, var(--media-primary-color, rgb(238 238 238)));
        background: var(--media-control-background, var(--media-secondary-color, rgb(20 20 30 / .7)));
        padding: var(--media-button-padding, var(--media-control-padding, 10px));
        justify-content: var(--media-button-justify-content, center);
        display: inline-flex;
        align-items: center;
        vertical-align: middle;
        box-sizing: border-box;
        transition: background .15s linear;
        pointer-events: auto;
        cursor: var(--media-cursor, pointer);
        -webkit-tap-highlight-color: transparent;
      }

      
      :host(:focus-visible) {
        box-shadow: var(--media-focus-box-shadow, inset 0 0 0 2px rgb(27 127 204 / .9));
        outline: 0;
      }
      
      :host(:where(:focus)) {
        box-shadow: none;
        outline: 0;
      }

      :host(:hover) {
        background: var(--media-control-hover-background, rgba(50 50 70 / .7));
      }

      slot[name="icon"] {
        display: inline-flex;
        align-items: center;
      }

      svg, img, ::slotted(svg), ::slotted(img) {
        width: var(--media-button-icon-width);
        height: var(--media-button-icon-height, var(--media-control-height, 24px));
        transform: var(--media-button-icon-transform);
        transition: var(--media-button-icon-transition);
        fill: var(--media-icon-color, var(--media-primary-color, rgb(238 238 238)));
        vertical-align: middle;
        max-width: 100%;
        max-height: 100%;
        min-width: 100%;
      }

      media-tooltip {
        
        max-width: 0;
        overflow-x: clip;
        opacity: 0;
        transition: opacity .3s, max-width 0s 9s;
      }

      :host(:hover) media-tooltip,
      :host(:focus-visible) media-tooltip {
        max-width: 100vw;
        opacity: 1;
        transition: opacity .3s;
      }

      :host([notooltip]) slot[name="tooltip"] {
        display: none;
      }
    </style>

    ${this.getSlotTemplateHTML(t,e)}

    <slot name="tooltip">
      <media-tooltip part="tooltip" aria-hidden="true">
        <template shadowrootmode="${cn.shadowRootOptions.mode}">
          ${cn.getTemplateHTML({})}
        </template>
        <slot name="tooltip-content">
          ${this.getTooltipContentHTML(t)}
        </slot>
      </media-tooltip>
    </slot>
  `}function Hd(t,e){return`
    <slot></slot>
  `}function Fd(){return""}var X=class extends l.HTMLElement{constructor(){if(super(),At(this,hn),At(this,mn),At(this,we,void 0),this.preventClick=!1,this.tooltipEl=null,At(this,Qt,e=>{this.preventClick||this.handleClick(e),setTimeout(K(this,tt),0)}),At(this,tt,()=>{var e,i;(i=(e=this.tooltipEl)==null?void 0:e.updateXOffset)==null||i.call(e)}),At(this,Yt,e=>{let{key:i}=e;if(!this.keysUsed.includes(i)){this.removeEventListener("keyup",K(this,Yt));return}this.preventClick||this.handleClick(e)}),At(this,Pa,e=>{let{metaKey:i,altKey:a,key:r}=e;if(i||a||!this.keysUsed.includes(r)){this.removeEventListener("keyup",K(this,Yt));return}this.addEventListener("keyup",K(this,Yt),{once:!0})}),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=W(this.attributes),i=this.constructor.getTemplateHTML(e);this.shadowRoot.setHTMLUnsafe?this.shadowRoot.setHTMLUnsafe(i):this.shadowRoot.innerHTML=i}this.tooltipEl=this.shadowRoot.querySelector("media-tooltip")}static get observedAttributes(){return["disabled",et.TOOLTIP_PLACEMENT,I.MEDIA_CONTROLLER,s.MEDIA_LANG]}enable(){this.addEventListener("click",K(this,Qt)),this.addEventListener("keydown",K(this,Pa)),this.tabIndex=0}disable(){this.removeEventListener("click",K(this,Qt)),this.removeEventListener("keydown",K(this,Pa)),this.removeEventListener("keyup",K(this,Yt)),this.tabIndex=-1}attributeChangedCallback(e,i,a){var r,n,o,d,u;e===I.MEDIA_CONTROLLER?(i&&((n=(r=K(this,we))==null?void 0:r.unassociateElement)==null||n.call(r,this),Ua(this,we,null)),a&&this.isConnected&&(Ua(this,we,(o=this.getRootNode())==null?void 0:o.getElementById(a)),(u=(d=K(this,we))==null?void 0:d.associateElement)==null||u.call(d,this))):e==="disabled"&&a!==i?a==null?this.enable():this.disable():e===et.TOOLTIP_PLACEMENT&&this.tooltipEl&&a!==i?this.tooltipEl.placement=a:e===s.MEDIA_LANG&&(this.shadowRoot.querySelector('slot[name="tooltip-content"]').innerHTML=this.constructor.getTooltipContentHTML()),No(this,hn,Ho).call(this)&&K(this,tt).call(this)}connectedCallback(){var e,i,a;let{style:r}=P(this.shadowRoot,":host");r.setProperty("display",`var(--media-control-display, var(--${this.localName}-display, inline-flex))`),this.hasAttribute("disabled")?this.disable():this.enable(),this.setAttribute("role","button");let n=this.getAttribute(I.MEDIA_CONTROLLER);n&&(Ua(this,we,(e=this.getRootNode())==null?void 0:e.getElementById(n)),(a=(i=K(this,we))==null?void 0:i.associateElement)==null||a.call(i,this)),l.customElements.whenDefined("media-tooltip").then(()=>No(this,mn,Fo).call(this))}disconnectedCallback(){var e,i;this.disable(),(i=(e=K(this,we))==null?void 0:e.unassociateElement)==null||i.call(e,this),Ua(this,we,null),this.removeEventListener("mouseenter",K(this,tt)),this.removeEventListener("focus",K(this,tt)),this.removeEventListener("click",K(this,Qt))}get keysUsed(){return["Enter"," "]}get tooltipPlacement(){return C(this,et.TOOLTIP_PLACEMENT)}set tooltipPlacement(e){D(this,et.TOOLTIP_PLACEMENT,e)}get mediaController(){return C(this,I.MEDIA_CONTROLLER)}set mediaController(e){D(this,I.MEDIA_CONTROLLER,e)}get disabled(){return y(this,et.DISABLED)}set disabled(e){k(this,et.DISABLED,e)}get noTooltip(){return y(this,et.NO_TOOLTIP)}set noTooltip(e){k(this,et.NO_TOOLTIP,e)}handleClick(e){}};we=new WeakMap;Qt=new WeakMap;hn=new WeakSet;Ho=function(){try{return this.matches(":hover, :focus-visible")}catch{return this.matches(":hover, :focus")}};tt=new WeakMap;Yt=new WeakMap;Pa=new WeakMap;mn=new WeakSet;Fo=function(){this.addEventListener("mouseenter",K(this,tt)),this.addEventListener("focus",K(this,tt)),this.addEventListener("click",K(this,Qt));let t=this.tooltipPlacement;t&&this.tooltipEl&&(this.tooltipEl.placement=t)};X.shadowRootOptions={mode:"open"};X.getTemplateHTML=Nd;X.getSlotTemplateHTML=Hd;X.getTooltipContentHTML=Fd;l.customElements.get("media-chrome-button")||l.customElements.define("media-chrome-button",X);var $o=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Wd=(t,e,i)=>($o(t,e,"read from private field"),i?i.call(t):e.get(t)),$d=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},Bd=(t,e,i,a)=>($o(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),Na,Vd=`<svg aria-hidden="true" viewBox="0 0 26 24">
  <path d="M16 3v2.5h3.5V9H22V3h-6ZM4 9h2.5V5.5H10V3H4v6Zm15.5 9.5H16V21h6v-6h-2.5v3.5ZM6.5 15H4v6h6v-2.5H6.5V15Z"/>
</svg>`,Kd=`<svg aria-hidden="true" viewBox="0 0 26 24">
  <path d="M18.5 6.5V3H16v6h6V6.5h-3.5ZM16 21h2.5v-3.5H22V15h-6v6ZM4 17.5h3.5V21H10v-6H4v2.5Zm3.5-11H4V9h6V3H7.5v3.5Z"/>
</svg>`;function Gd(t){return`
    <style>
      :host([${s.MEDIA_IS_FULLSCREEN}]) slot[name=icon] slot:not([name=exit]) {
        display: none !important;
      }

      
      :host(:not([${s.MEDIA_IS_FULLSCREEN}])) slot[name=icon] slot:not([name=enter]) {
        display: none !important;
      }

      :host([${s.MEDIA_IS_FULLSCREEN}]) slot[name=tooltip-enter],
      :host(:not([${s.MEDIA_IS_FULLSCREEN}])) slot[name=tooltip-exit] {
        display: none;
      }
    </style>

    <slot name="icon">
      <slot name="enter">${Vd}</slot>
      <slot name="exit">${Kd}</slot>
    </slot>
  `}function qd(){return`
    <slot name="tooltip-enter">${A("Enter fullscreen mode")}</slot>
    <slot name="tooltip-exit">${A("Exit fullscreen mode")}</slot>
  `}var Wo=t=>{let e=t.mediaIsFullscreen?A("exit fullscreen mode"):A("enter fullscreen mode");t.setAttribute("aria-label",e)},Di=class extends X{constructor(){super(...arguments),$d(this,Na,null)}static get observedAttributes(){return[...super.observedAttributes,s.MEDIA_IS_FULLSCREEN,s.MEDIA_FULLSCREEN_UNAVAILABLE]}connectedCallback(){super.connectedCallback(),Wo(this)}attributeChangedCallback(e,i,a){super.attributeChangedCallback(e,i,a),e===s.MEDIA_IS_FULLSCREEN&&Wo(this)}get mediaFullscreenUnavailable(){return C(this,s.MEDIA_FULLSCREEN_UNAVAILABLE)}set mediaFullscreenUnavailable(e){D(this,s.MEDIA_FULLSCREEN_UNAVAILABLE,e)}get mediaIsFullscreen(){return y(this,s.MEDIA_IS_FULLSCREEN)}set mediaIsFullscreen(e){k(this,s.MEDIA_IS_FULLSCREEN,e)}handleClick(e){Bd(this,Na,e);let i=Wd(this,Na)instanceof PointerEvent,a=this.mediaIsFullscreen?new l.CustomEvent(m.MEDIA_EXIT_FULLSCREEN_REQUEST,{composed:!0,bubbles:!0}):new l.CustomEvent(m.MEDIA_ENTER_FULLSCREEN_REQUEST,{composed:!0,bubbles:!0,detail:i});this.dispatchEvent(a)}};Na=new WeakMap;Di.getSlotTemplateHTML=Gd;Di.getTooltipContentHTML=qd;l.customElements.get("media-fullscreen-button")||l.customElements.define("media-fullscreen-button",Di);var Vo=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Ci=(t,e,i)=>(Vo(t,e,"read from private field"),i?i.call(t):e.get(t)),Bo=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},xi=(t,e,i,a)=>(Vo(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),Me,Fa,Ha={LOADING_DELAY:"loadingdelay",NO_AUTOHIDE:"noautohide"},Ko=500,Yd=`
<svg aria-hidden="true" viewBox="0 0 100 100">
  <path d="M73,50c0-12.7-10.3-23-23-23S27,37.3,27,50 M30.9,50c0-10.5,8.5-19.1,19.1-19.1S69.1,39.5,69.1,50">
    <animateTransform
       attributeName="transform"
       attributeType="XML"
       type="rotate"
       dur="1s"
       from="0 50 50"
       to="360 50 50"
       repeatCount="indefinite" />
  </path>
</svg>
`;function Qd(t){return`
    <style>
      :host {
        display: var(--media-control-display, var(--media-loading-indicator-display, inline-block));
        vertical-align: middle;
        box-sizing: border-box;
        --_loading-indicator-delay: var(--media-loading-indicator-transition-delay, ${Ko}ms);
      }

      #status {
        color: rgba(0,0,0,0);
        width: 0px;
        height: 0px;
      }

      :host slot[name=icon] > *,
      :host ::slotted([slot=icon]) {
        opacity: var(--media-loading-indicator-opacity, 0);
        transition: opacity 0.15s;
      }

      :host([${s.MEDIA_LOADING}]:not([${s.MEDIA_PAUSED}])) slot[name=icon] > *,
      :host([${s.MEDIA_LOADING}]:not([${s.MEDIA_PAUSED}])) ::slotted([slot=icon]) {
        opacity: var(--media-loading-indicator-opacity, 1);
        transition: opacity 0.15s var(--_loading-indicator-delay);
      }

      :host #status {
        visibility: var(--media-loading-indicator-opacity, hidden);
        transition: visibility 0.15s;
      }

      :host([${s.MEDIA_LOADING}]:not([${s.MEDIA_PAUSED}])) #status {
        visibility: var(--media-loading-indicator-opacity, visible);
        transition: visibility 0.15s var(--_loading-indicator-delay);
      }

      svg, img, ::slotted(svg), ::slotted(img) {
        width: var(--media-loading-indicator-icon-width);
        height: var(--media-loading-indicator-icon-height, 100px);
        fill: var(--media-icon-color, var(--media-primary-color, rgb(238 238 238)));
        vertical-align: middle;
      }
    </style>

    <slot name="icon">${Yd}</slot>
    <div id="status" role="status" aria-live="polite">${A("media loading")}</div>
  `}var Oi=class extends l.HTMLElement{constructor(){if(super(),Bo(this,Me,void 0),Bo(this,Fa,Ko),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=W(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(e)}}static get observedAttributes(){return[I.MEDIA_CONTROLLER,s.MEDIA_PAUSED,s.MEDIA_LOADING,Ha.LOADING_DELAY]}attributeChangedCallback(e,i,a){var r,n,o,d,u;e===Ha.LOADING_DELAY&&i!==a?this.loadingDelay=Number(a):e===I.MEDIA_CONTROLLER&&(i&&((n=(r=Ci(this,Me))==null?void 0:r.unassociateElement)==null||n.call(r,this),xi(this,Me,null)),a&&this.isConnected&&(xi(this,Me,(o=this.getRootNode())==null?void 0:o.getElementById(a)),(u=(d=Ci(this,Me))==null?void 0:d.associateElement)==null||u.call(d,this)))}connectedCallback(){var e,i,a;let r=this.getAttribute(I.MEDIA_CONTROLLER);r&&(xi(this,Me,(e=this.getRootNode())==null?void 0:e.getElementById(r)),(a=(i=Ci(this,Me))==null?void 0:i.associateElement)==null||a.call(i,this))}disconnectedCallback(){var e,i;(i=(e=Ci(this,Me))==null?void 0:e.unassociateElement)==null||i.call(e,this),xi(this,Me,null)}get loadingDelay(){return Ci(this,Fa)}set loadingDelay(e){xi(this,Fa,e);let{style:i}=P(this.shadowRoot,":host");i.setProperty("--_loading-indicator-delay",`var(--media-loading-indicator-transition-delay, ${e}ms)`)}get mediaPaused(){return y(this,s.MEDIA_PAUSED)}set mediaPaused(e){k(this,s.MEDIA_PAUSED,e)}get mediaLoading(){return y(this,s.MEDIA_LOADING)}set mediaLoading(e){k(this,s.MEDIA_LOADING,e)}get mediaController(){return C(this,I.MEDIA_CONTROLLER)}set mediaController(e){D(this,I.MEDIA_CONTROLLER,e)}get noAutohide(){return y(this,Ha.NO_AUTOHIDE)}set noAutohide(e){k(this,Ha.NO_AUTOHIDE,e)}};Me=new WeakMap;Fa=new WeakMap;Oi.shadowRootOptions={mode:"open"};Oi.getTemplateHTML=Qd;l.customElements.get("media-loading-indicator")||l.customElements.define("media-loading-indicator",Oi);var zd=`<svg aria-hidden="true" viewBox="0 0 24 24">
  <path d="M16.5 12A4.5 4.5 0 0 0 14 8v2.18l2.45 2.45a4.22 4.22 0 0 0 .05-.63Zm2.5 0a6.84 6.84 0 0 1-.54 2.64L20 16.15A8.8 8.8 0 0 0 21 12a9 9 0 0 0-7-8.77v2.06A7 7 0 0 1 19 12ZM4.27 3 3 4.27 7.73 9H3v6h4l5 5v-6.73l4.25 4.25A6.92 6.92 0 0 1 14 18.7v2.06A9 9 0 0 0 17.69 19l2 2.05L21 19.73l-9-9L4.27 3ZM12 4 9.91 6.09 12 8.18V4Z"/>
</svg>`,Go=`<svg aria-hidden="true" viewBox="0 0 24 24">
  <path d="M3 9v6h4l5 5V4L7 9H3Zm13.5 3A4.5 4.5 0 0 0 14 8v8a4.47 4.47 0 0 0 2.5-4Z"/>
</svg>`,Xd=`<svg aria-hidden="true" viewBox="0 0 24 24">
  <path d="M3 9v6h4l5 5V4L7 9H3Zm13.5 3A4.5 4.5 0 0 0 14 8v8a4.47 4.47 0 0 0 2.5-4ZM14 3.23v2.06a7 7 0 0 1 0 13.42v2.06a9 9 0 0 0 0-17.54Z"/>
</svg>`;function Zd(t){return`
    <style>
      :host(:not([${s.MEDIA_VOLUME_LEVEL}])) slot[name=icon] slot:not([name=high]),
      :host([${s.MEDIA_VOLUME_LEVEL}=high]) slot[name=icon] slot:not([name=high]) {
        display: none !important;
      }

      :host([${s.MEDIA_VOLUME_LEVEL}=off]) slot[name=icon] slot:not([name=off]) {
        display: none !important;
      }

      :host([${s.MEDIA_VOLUME_LEVEL}=low]) slot[name=icon] slot:not([name=low]) {
        display: none !important;
      }

      :host([${s.MEDIA_VOLUME_LEVEL}=medium]) slot[name=icon] slot:not([name=medium]) {
        display: none !important;
      }

      :host(:not([${s.MEDIA_VOLUME_LEVEL}=off])) slot[name=tooltip-unmute],
      :host([${s.MEDIA_VOLUME_LEVEL}=off]) slot[name=tooltip-mute] {
        display: none;
      }
    </style>

    <slot name="icon">
      <slot name="off">${zd}</slot>
      <slot name="low">${Go}</slot>
      <slot name="medium">${Go}</slot>
      <slot name="high">${Xd}</slot>
    </slot>
  `}function Jd(){return`
    <slot name="tooltip-mute">${A("Mute")}</slot>
    <slot name="tooltip-unmute">${A("Unmute")}</slot>
  `}var qo=t=>{let i=t.mediaVolumeLevel==="off"?A("unmute"):A("mute");t.setAttribute("aria-label",i)},Ui=class extends X{static get observedAttributes(){return[...super.observedAttributes,s.MEDIA_VOLUME_LEVEL]}connectedCallback(){super.connectedCallback(),qo(this)}attributeChangedCallback(e,i,a){super.attributeChangedCallback(e,i,a),e===s.MEDIA_VOLUME_LEVEL&&qo(this)}get mediaVolumeLevel(){return C(this,s.MEDIA_VOLUME_LEVEL)}set mediaVolumeLevel(e){D(this,s.MEDIA_VOLUME_LEVEL,e)}handleClick(){let e=this.mediaVolumeLevel==="off"?m.MEDIA_UNMUTE_REQUEST:m.MEDIA_MUTE_REQUEST;this.dispatchEvent(new l.CustomEvent(e,{composed:!0,bubbles:!0}))}};Ui.getSlotTemplateHTML=Zd;Ui.getTooltipContentHTML=Jd;l.customElements.get("media-mute-button")||l.customElements.define("media-mute-button",Ui);var Yo=`<svg aria-hidden="true" viewBox="0 0 28 24">
  <path d="M24 3H4a1 1 0 0 0-1 1v16a1 1 0 0 0 1 1h20a1 1 0 0 0 1-1V4a1 1 0 0 0-1-1Zm-1 16H5V5h18v14Zm-3-8h-7v5h7v-5Z"/>
</svg>`;function jd(t){return`
    <style>
      :host([${s.MEDIA_IS_PIP}]) slot[name=icon] slot:not([name=exit]) {
        display: none !important;
      }

      :host(:not([${s.MEDIA_IS_PIP}])) slot[name=icon] slot:not([name=enter]) {
        display: none !important;
      }

      :host([${s.MEDIA_IS_PIP}]) slot[name=tooltip-enter],
      :host(:not([${s.MEDIA_IS_PIP}])) slot[name=tooltip-exit] {
        display: none;
      }
    </style>

    <slot name="icon">
      <slot name="enter">${Yo}</slot>
      <slot name="exit">${Yo}</slot>
    </slot>
  `}function eu(){return`
    <slot name="tooltip-enter">${A("Enter picture in picture mode")}</slot>
    <slot name="tooltip-exit">${A("Exit picture in picture mode")}</slot>
  `}var Qo=t=>{let e=t.mediaIsPip?A("exit picture in picture mode"):A("enter picture in picture mode");t.setAttribute("aria-label",e)},Pi=class extends X{static get observedAttributes(){return[...super.observedAttributes,s.MEDIA_IS_PIP,s.MEDIA_PIP_UNAVAILABLE]}connectedCallback(){super.connectedCallback(),Qo(this)}attributeChangedCallback(e,i,a){super.attributeChangedCallback(e,i,a),e===s.MEDIA_IS_PIP&&Qo(this)}get mediaPipUnavailable(){return C(this,s.MEDIA_PIP_UNAVAILABLE)}set mediaPipUnavailable(e){D(this,s.MEDIA_PIP_UNAVAILABLE,e)}get mediaIsPip(){return y(this,s.MEDIA_IS_PIP)}set mediaIsPip(e){k(this,s.MEDIA_IS_PIP,e)}handleClick(){let e=this.mediaIsPip?m.MEDIA_EXIT_PIP_REQUEST:m.MEDIA_ENTER_PIP_REQUEST;this.dispatchEvent(new l.CustomEvent(e,{composed:!0,bubbles:!0}))}};Pi.getSlotTemplateHTML=jd;Pi.getTooltipContentHTML=eu;l.customElements.get("media-pip-button")||l.customElements.define("media-pip-button",Pi);var tu=`<svg aria-hidden="true" viewBox="0 0 24 24">
  <path d="m6 21 15-9L6 3v18Z"/>
</svg>`,iu=`<svg aria-hidden="true" viewBox="0 0 24 24">
  <path d="M6 20h4V4H6v16Zm8-16v16h4V4h-4Z"/>
</svg>`;function au(t){return`
    <style>
      :host([${s.MEDIA_PAUSED}]) slot[name=pause],
      :host(:not([${s.MEDIA_PAUSED}])) slot[name=play] {
        display: none !important;
      }

      :host([${s.MEDIA_PAUSED}]) slot[name=tooltip-pause],
      :host(:not([${s.MEDIA_PAUSED}])) slot[name=tooltip-play] {
        display: none;
      }
    </style>

    <slot name="icon">
      <slot name="play">${tu}</slot>
      <slot name="pause">${iu}</slot>
    </slot>
  `}function ru(){return`
    <slot name="tooltip-play">${A("Play")}</slot>
    <slot name="tooltip-pause">${A("Pause")}</slot>
  `}var zo=t=>{let e=t.mediaPaused?A("play"):A("pause");t.setAttribute("aria-label",e)},Ni=class extends X{static get observedAttributes(){return[...super.observedAttributes,s.MEDIA_PAUSED,s.MEDIA_ENDED]}connectedCallback(){super.connectedCallback(),zo(this)}attributeChangedCallback(e,i,a){super.attributeChangedCallback(e,i,a),(e===s.MEDIA_PAUSED||e===s.MEDIA_LANG)&&zo(this)}get mediaPaused(){return y(this,s.MEDIA_PAUSED)}set mediaPaused(e){k(this,s.MEDIA_PAUSED,e)}handleClick(){let e=this.mediaPaused?m.MEDIA_PLAY_REQUEST:m.MEDIA_PAUSE_REQUEST;this.dispatchEvent(new l.CustomEvent(e,{composed:!0,bubbles:!0}))}};Ni.getSlotTemplateHTML=au;Ni.getTooltipContentHTML=ru;l.customElements.get("media-play-button")||l.customElements.define("media-play-button",Ni);var Xo=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Wa=(t,e,i)=>(Xo(t,e,"read from private field"),i?i.call(t):e.get(t)),nu=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},$a=(t,e,i,a)=>(Xo(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),Le;function su(t,e={}){return`
    <style>
      :host {
        font: var(--media-font,
          var(--media-font-weight, normal)
          var(--media-font-size, 14px) /
          var(--media-text-content-height, var(--media-control-height, 24px))
          var(--media-font-family, helvetica neue, segoe ui, roboto, arial, sans-serif));
        color: var(--media-text-color, var(--media-primary-color, rgb(238 238 238)));
        background: var(--media-text-background, var(--media-control-background, var(--media-secondary-color, rgb(20 20 30 / .7))));
        padding: var(--media-control-padding, 10px);
        display: inline-flex;
        justify-content: center;
        align-items: center;
        vertical-align: middle;
        box-sizing: border-box;
        text-align: center;
        pointer-events: auto;
      }

      
      :host(:focus-visible) {
        box-shadow: var(--media-focus-box-shadow, inset 0 0 0 2px rgb(27 127 204 / .9));
        outline: 0;
      }

      
      :host(:where(:focus)) {
        box-shadow: none;
        outline: 0;
      }
    </style>

    ${this.getSlotTemplateHTML(t,e)}
  `}function ou(t,e){return`
    <slot></slot>
  `}var ce=class extends l.HTMLElement{constructor(){if(super(),nu(this,Le,void 0),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=W(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(e)}}static get observedAttributes(){return[I.MEDIA_CONTROLLER]}attributeChangedCallback(e,i,a){var r,n,o,d,u;e===I.MEDIA_CONTROLLER&&(i&&((n=(r=Wa(this,Le))==null?void 0:r.unassociateElement)==null||n.call(r,this),$a(this,Le,null)),a&&this.isConnected&&($a(this,Le,(o=this.getRootNode())==null?void 0:o.getElementById(a)),(u=(d=Wa(this,Le))==null?void 0:d.associateElement)==null||u.call(d,this)))}connectedCallback(){var e,i,a;let{style:r}=P(this.shadowRoot,":host");r.setProperty("display",`var(--media-control-display, var(--${this.localName}-display, inline-flex))`);let n=this.getAttribute(I.MEDIA_CONTROLLER);n&&($a(this,Le,(e=this.getRootNode())==null?void 0:e.getElementById(n)),(a=(i=Wa(this,Le))==null?void 0:i.associateElement)==null||a.call(i,this))}disconnectedCallback(){var e,i;(i=(e=Wa(this,Le))==null?void 0:e.unassociateElement)==null||i.call(e,this),$a(this,Le,null)}};Le=new WeakMap;ce.shadowRootOptions={mode:"open"};ce.getTemplateHTML=su;ce.getSlotTemplateHTML=ou;l.customElements.get("media-text-display")||l.customElements.define("media-text-display",ce);var Zo=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},lu=(t,e,i)=>(Zo(t,e,"read from private field"),i?i.call(t):e.get(t)),du=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},uu=(t,e,i,a)=>(Zo(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),Ba,vn=class extends ce{constructor(){super(),du(this,Ba,void 0),uu(this,Ba,this.shadowRoot.querySelector("slot"))}static get observedAttributes(){return[...super.observedAttributes,s.MEDIA_PREVIEW_CHAPTER,s.MEDIA_LANG]}attributeChangedCallback(e,i,a){if(super.attributeChangedCallback(e,i,a),(e===s.MEDIA_PREVIEW_CHAPTER||e===s.MEDIA_LANG)&&a!==i&&a!=null)if(lu(this,Ba).textContent=a,a!==""){let r=A("chapter: {chapterName}",{chapterName:a});this.setAttribute("aria-valuetext",r)}else this.removeAttribute("aria-valuetext")}get mediaPreviewChapter(){return C(this,s.MEDIA_PREVIEW_CHAPTER)}set mediaPreviewChapter(e){D(this,s.MEDIA_PREVIEW_CHAPTER,e)}};Ba=new WeakMap;l.customElements.get("media-preview-chapter-display")||l.customElements.define("media-preview-chapter-display",vn);var Jo=[{singular:"hour",plural:"hours"},{singular:"minute",plural:"minutes"},{singular:"second",plural:"seconds"}],jo=(t,e)=>{let i=t===1?A(Jo[e].singular):A(Jo[e].plural);return`${t} ${i}`},Tt=t=>{if(!Bt(t))return"";let e=Math.abs(t),i=e!==t,a=new Date(0,0,0,0,0,e,0),n=[a.getHours(),a.getMinutes(),a.getSeconds()].map((o,d)=>o&&jo(o,d)).filter(o=>o).join(", ");return i?A("{time} remaining",{time:n}):e===0?jo(0,2):n};function yt(t,e){let i=!1;t<0&&(i=!0,t=0-t),t=t<0?0:t;let a=Math.floor(t%60),r=Math.floor(t/60%60),n=Math.floor(t/3600),o=Math.floor(e/60%60),d=Math.floor(e/3600);return(isNaN(t)||t===1/0)&&(n=r=a="0"),n=n>0||d>0?n+":":"",r=((n||o>=10)&&r<10?"0"+r:r)+":",a=a<10?"0"+a:a,(i?"-":"")+n+r+a}var Km=Object.freeze({length:0,start(t){let e=t>>>0;if(e>=this.length)throw new DOMException(`Failed to execute 'start' on 'TimeRanges': The index provided (${e}) is greater than or equal to the maximum bound (${this.length}).`);return 0},end(t){let e=t>>>0;if(e>=this.length)throw new DOMException(`Failed to execute 'end' on 'TimeRanges': The index provided (${e}) is greater than or equal to the maximum bound (${this.length}).`);return 0}});var tl=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},el=(t,e,i)=>(tl(t,e,"read from private field"),i?i.call(t):e.get(t)),cu=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},hu=(t,e,i,a)=>(tl(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),Hi,En=class extends ce{constructor(){super(),cu(this,Hi,void 0),hu(this,Hi,this.shadowRoot.querySelector("slot")),el(this,Hi).textContent=yt(0)}static get observedAttributes(){return[...super.observedAttributes,s.MEDIA_PREVIEW_TIME]}attributeChangedCallback(e,i,a){super.attributeChangedCallback(e,i,a),e===s.MEDIA_PREVIEW_TIME&&a!=null&&(el(this,Hi).textContent=yt(parseFloat(a)))}get mediaPreviewTime(){return J(this,s.MEDIA_PREVIEW_TIME)}set mediaPreviewTime(e){j(this,s.MEDIA_PREVIEW_TIME,e)}};Hi=new WeakMap;l.customElements.get("media-preview-time-display")||l.customElements.define("media-preview-time-display",En);var _n=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Ae=(t,e,i)=>(_n(t,e,"read from private field"),i?i.call(t):e.get(t)),kt=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},bn=(t,e,i,a)=>(_n(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),at=(t,e,i)=>(_n(t,e,"access private method"),i),zt,Re,Ya,An,al,Ga,Tn,Fi,Va,Ka,fn,it={REMAINING:"remaining",SHOW_DURATION:"showduration",NO_TOGGLE:"notoggle"},il=[...Object.values(it),s.MEDIA_CURRENT_TIME,s.MEDIA_DURATION,s.MEDIA_SEEKABLE],rl=["Enter"," "],mu="&nbsp;/&nbsp;",gn=(t,{timesSep:e=mu}={})=>{var i,a;let r=(i=t.mediaCurrentTime)!=null?i:0,[,n]=(a=t.mediaSeekable)!=null?a:[],o=0;Number.isFinite(t.mediaDuration)?o=t.mediaDuration:Number.isFinite(n)&&(o=n);let d=t.remaining?yt(0-(o-r)):yt(r);return t.showDuration?`${d}${e}${yt(o)}`:d},pu=t=>{var e;let i=t.mediaCurrentTime,[,a]=(e=t.mediaSeekable)!=null?e:[],r=null;if(Number.isFinite(t.mediaDuration)?r=t.mediaDuration:Number.isFinite(a)&&(r=a),i==null||r===null){t.setAttribute("aria-description",A("video not loaded, unknown time."));return}let n=t.remaining?Tt(0-(r-i)):Tt(i);if(!t.showDuration){t.setAttribute("aria-description",n);return}let o=Tt(r),d=A("{currentTime} of {totalTime}",{currentTime:n,totalTime:o});t.setAttribute("aria-description",d)};function vu(t,e){return`
    <slot>${gn(e)}</slot>
  `}var Eu=t=>{t.setAttribute("aria-label",A("playback time"))},qa=class extends ce{constructor(){super(),kt(this,An),kt(this,Ga),kt(this,Fi),kt(this,Ka),kt(this,zt,void 0),kt(this,Re,null),kt(this,Ya,e=>{let{metaKey:i,altKey:a,key:r}=e;if(i||a||!rl.includes(r)){this.removeEventListener("keyup",Ae(this,Re));return}this.addEventListener("keyup",Ae(this,Re))}),bn(this,zt,this.shadowRoot.querySelector("slot")),Ae(this,zt).innerHTML=`${gn(this)}`}static get observedAttributes(){return[...super.observedAttributes,...il,"disabled"]}connectedCallback(){let{style:e}=P(this.shadowRoot,":host(:hover:not([notoggle]))");e.setProperty("cursor","var(--media-cursor, pointer)"),e.setProperty("background","var(--media-control-hover-background, rgba(50 50 70 / .7))"),this.setAttribute("aria-label",A("playback time")),at(this,Fi,Va).call(this),super.connectedCallback()}toggleTimeDisplay(){this.noToggle||(this.hasAttribute("remaining")?this.removeAttribute("remaining"):this.setAttribute("remaining",""))}disconnectedCallback(){this.disable(),at(this,Ga,Tn).call(this),super.disconnectedCallback()}attributeChangedCallback(e,i,a){Eu(this),il.includes(e)?this.update():e==="disabled"&&a!==i?a==null?at(this,Fi,Va).call(this):at(this,Ka,fn).call(this):e===it.NO_TOGGLE&&a!==i&&(this.noToggle?at(this,Ka,fn).call(this):at(this,Fi,Va).call(this)),super.attributeChangedCallback(e,i,a)}enable(){this.noToggle||(this.tabIndex=0)}disable(){this.tabIndex=-1}get remaining(){return y(this,it.REMAINING)}set remaining(e){k(this,it.REMAINING,e)}get showDuration(){return y(this,it.SHOW_DURATION)}set showDuration(e){k(this,it.SHOW_DURATION,e)}get noToggle(){return y(this,it.NO_TOGGLE)}set noToggle(e){k(this,it.NO_TOGGLE,e)}get mediaDuration(){return J(this,s.MEDIA_DURATION)}set mediaDuration(e){j(this,s.MEDIA_DURATION,e)}get mediaCurrentTime(){return J(this,s.MEDIA_CURRENT_TIME)}set mediaCurrentTime(e){j(this,s.MEDIA_CURRENT_TIME,e)}get mediaSeekable(){let e=this.getAttribute(s.MEDIA_SEEKABLE);if(e)return e.split(":").map(i=>+i)}set mediaSeekable(e){if(e==null){this.removeAttribute(s.MEDIA_SEEKABLE);return}this.setAttribute(s.MEDIA_SEEKABLE,e.join(":"))}update(){let e=gn(this);pu(this),e!==Ae(this,zt).innerHTML&&(Ae(this,zt).innerHTML=e)}};zt=new WeakMap;Re=new WeakMap;Ya=new WeakMap;An=new WeakSet;al=function(){Ae(this,Re)||(bn(this,Re,t=>{let{key:e}=t;if(!rl.includes(e)){this.removeEventListener("keyup",Ae(this,Re));return}this.toggleTimeDisplay()}),this.addEventListener("keydown",Ae(this,Ya)),this.addEventListener("click",this.toggleTimeDisplay))};Ga=new WeakSet;Tn=function(){Ae(this,Re)&&(this.removeEventListener("keyup",Ae(this,Re)),this.removeEventListener("keydown",Ae(this,Ya)),this.removeEventListener("click",this.toggleTimeDisplay),bn(this,Re,null))};Fi=new WeakSet;Va=function(){!this.noToggle&&!this.hasAttribute("disabled")&&(this.setAttribute("role","button"),this.enable(),at(this,An,al).call(this))};Ka=new WeakSet;fn=function(){this.removeAttribute("role"),this.disable(),at(this,Ga,Tn).call(this)};qa.getSlotTemplateHTML=vu;l.customElements.get("media-time-display")||l.customElements.define("media-time-display",qa);var Ln=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},$=(t,e,i)=>(Ln(t,e,"read from private field"),i?i.call(t):e.get(t)),Z=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},rt=(t,e,i,a)=>(Ln(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),Te=(t,e,i)=>(Ln(t,e,"access private method"),i),De,ar,Qa,za,ye,tr,Xa,Za,Ja,Rn,nl,ja,yn,er,kn,ir,Dn,Sn,sl,In,ol,wn,ll,Mn,dl;function fu(t){return`
    <style>
      :host {
        --_focus-box-shadow: var(--media-focus-box-shadow, inset 0 0 0 2px rgb(27 127 204 / .9));
        --_media-range-padding: var(--media-range-padding, var(--media-control-padding, 10px));

        box-shadow: var(--_focus-visible-box-shadow, none);
        background: var(--media-control-background, var(--media-secondary-color, rgb(20 20 30 / .7)));
        height: calc(var(--media-control-height, 24px) + 2 * var(--_media-range-padding));
        display: inline-flex;
        align-items: center;
        
        vertical-align: middle;
        box-sizing: border-box;
        position: relative;
        width: 100px;
        transition: background .15s linear;
        cursor: var(--media-cursor, pointer);
        pointer-events: auto;
        touch-action: none; 
      }

      
      input[type=range]:focus {
        outline: 0;
      }
      input[type=range]:focus::-webkit-slider-runnable-track {
        outline: 0;
      }

      :host(:hover) {
        background: var(--media-control-hover-background, rgb(50 50 70 / .7));
      }

      #leftgap {
        padding-left: var(--media-range-padding-left, var(--_media-range-padding));
      }

      #rightgap {
        padding-right: var(--media-range-padding-right, var(--_media-range-padding));
      }

      #startpoint,
      #endpoint {
        position: absolute;
      }

      #endpoint {
        right: 0;
      }

      #container {
        
        width: var(--media-range-track-width, 100%);
        transform: translate(var(--media-range-track-translate-x, 0px), var(--media-range-track-translate-y, 0px));
        position: relative;
        height: 100%;
        display: flex;
        align-items: center;
        min-width: 40px;
      }

      #range {
        
        display: var(--media-time-range-hover-display, block);
        bottom: var(--media-time-range-hover-bottom, 0);
        height: var(--media-time-range-hover-height, max(100% , 25px));
        width: 100%;
        position: absolute;
        cursor: var(--media-cursor, pointer);

        -webkit-appearance: none; 
        -webkit-tap-highlight-color: transparent;
        background: transparent; 
        margin: 0;
        z-index: 1;
      }

      @media (hover: hover) {
        #range {
          bottom: var(--media-time-range-hover-bottom, 0);
          height: var(--media-time-range-hover-height, max(100%, 20px));
        }
      }

      
      
      #range::-webkit-slider-thumb {
        -webkit-appearance: none;
        background: transparent;
        width: .1px;
        height: .1px;
      }

      
      #range::-moz-range-thumb {
        background: transparent;
        border: transparent;
        width: .1px;
        height: .1px;
      }

      #appearance {
        height: var(--media-range-track-height, 4px);
        display: flex;
        flex-direction: column;
        justify-content: center;
        width: 100%;
        position: absolute;
        
        will-change: transform;
      }

      #track {
        background: var(--media-range-track-background, rgb(255 255 255 / .2));
        border-radius: var(--media-range-track-border-radius, 1px);
        border: var(--media-range-track-border, none);
        outline: var(--media-range-track-outline);
        outline-offset: var(--media-range-track-outline-offset);
        backdrop-filter: var(--media-range-track-backdrop-filter);
        -webkit-backdrop-filter: var(--media-range-track-backdrop-filter);
        box-shadow: var(--media-range-track-box-shadow, none);
        position: absolute;
        width: 100%;
        height: 100%;
        overflow: hidden;
      }

      #progress,
      #pointer {
        position: absolute;
        height: 100%;
        will-change: width;
      }

      #progress {
        background: var(--media-range-bar-color, var(--media-primary-color, rgb(238 238 238)));
        transition: var(--media-range-track-transition);
      }

      #pointer {
        background: var(--media-range-track-pointer-background);
        border-right: var(--media-range-track-pointer-border-right);
        transition: visibility .25s, opacity .25s;
        visibility: hidden;
        opacity: 0;
      }

      @media (hover: hover) {
        :host(:hover) #pointer {
          transition: visibility .5s, opacity .5s;
          visibility: visible;
          opacity: 1;
        }
      }

      #thumb,
      ::slotted([slot=thumb]) {
        width: var(--media-range-thumb-width, 10px);
        height: var(--media-range-thumb-height, 10px);
        transition: var(--media-range-thumb-transition);
        transform: var(--media-range-thumb-transform, none);
        opacity: var(--media-range-thumb-opacity, 1);
        translate: -50%;
        position: absolute;
        left: 0;
        cursor: var(--media-cursor, pointer);
      }

      #thumb {
        border-radius: var(--media-range-thumb-border-radius, 10px);
        background: var(--media-range-thumb-background, var(--media-primary-color, rgb(238 238 238)));
        box-shadow: var(--media-range-thumb-box-shadow, 1px 1px 1px transparent);
        border: var(--media-range-thumb-border, none);
      }

      :host([disabled]) #thumb {
        background-color: #777;
      }

      .segments #appearance {
        height: var(--media-range-segment-hover-height, 7px);
      }

      #track {
        clip-path: url(#segments-clipping);
      }

      #segments {
        --segments-gap: var(--media-range-segments-gap, 2px);
        position: absolute;
        width: 100%;
        height: 100%;
      }

      #segments-clipping {
        transform: translateX(calc(var(--segments-gap) / 2));
      }

      #segments-clipping:empty {
        display: none;
      }

      #segments-clipping rect {
        height: var(--media-range-track-height, 4px);
        y: calc((var(--media-range-segment-hover-height, 7px) - var(--media-range-track-height, 4px)) / 2);
        transition: var(--media-range-segment-transition, transform .1s ease-in-out);
        transform: var(--media-range-segment-transform, scaleY(1));
        transform-origin: center;
      }

      /* Visible label for accessibility - positioned off-screen but technically visible (Firefox requires visible labels) */
      #range-label {
        position: absolute;
        left: -10000px;
        background: var(--media-control-background, var(--media-secondary-color, rgb(20 20 30 / .7)));
        pointer-events: none;
      }
    </style>
    <div id="leftgap"></div>
    <div id="container">
      <div id="startpoint"></div>
      <div id="endpoint"></div>
      <div id="appearance">
        <div id="track" part="track">
          <div id="pointer"></div>
          <div id="progress" part="progress"></div>
        </div>
        <slot name="thumb">
          <div id="thumb" part="thumb"></div>
        </slot>
        <svg id="segments" aria-hidden="true"><clipPath id="segments-clipping"></clipPath></svg>
      </div>
        <input id="range" type="range" min="0" max="1" step="any" value="0">
        <label for="range" id="range-label"></label>

      ${this.getContainerTemplateHTML(t)}
    </div>
    <div id="rightgap"></div>
  `}function gu(t){return""}var Ce=class extends l.HTMLElement{constructor(){if(super(),Z(this,Rn),Z(this,ja),Z(this,er),Z(this,ir),Z(this,Sn),Z(this,In),Z(this,wn),Z(this,Mn),Z(this,De,void 0),Z(this,ar,void 0),Z(this,Qa,void 0),Z(this,za,void 0),Z(this,ye,{}),Z(this,tr,[]),Z(this,Xa,()=>{if(this.range.matches(":focus-visible")){let{style:e}=P(this.shadowRoot,":host");e.setProperty("--_focus-visible-box-shadow","var(--_focus-box-shadow)")}}),Z(this,Za,()=>{let{style:e}=P(this.shadowRoot,":host");e.removeProperty("--_focus-visible-box-shadow")}),Z(this,Ja,()=>{let e=this.shadowRoot.querySelector("#segments-clipping");e&&e.parentNode.append(e)}),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=W(this.attributes),i=this.constructor.getTemplateHTML(e);this.shadowRoot.setHTMLUnsafe?this.shadowRoot.setHTMLUnsafe(i):this.shadowRoot.innerHTML=i}this.container=this.shadowRoot.querySelector("#container"),rt(this,Qa,this.shadowRoot.querySelector("#startpoint")),rt(this,za,this.shadowRoot.querySelector("#endpoint")),this.range=this.shadowRoot.querySelector("#range"),this.appearance=this.shadowRoot.querySelector("#appearance")}static get observedAttributes(){return["disabled","aria-disabled",I.MEDIA_CONTROLLER]}attributeChangedCallback(e,i,a){var r,n,o,d,u;e===I.MEDIA_CONTROLLER?(i&&((n=(r=$(this,De))==null?void 0:r.unassociateElement)==null||n.call(r,this),rt(this,De,null)),a&&this.isConnected&&(rt(this,De,(o=this.getRootNode())==null?void 0:o.getElementById(a)),(u=(d=$(this,De))==null?void 0:d.associateElement)==null||u.call(d,this))):(e==="disabled"||e==="aria-disabled"&&i!==a)&&(a==null?(this.range.removeAttribute(e),Te(this,ja,yn).call(this)):(this.range.setAttribute(e,a),Te(this,er,kn).call(this)))}connectedCallback(){var e,i,a;let{style:r}=P(this.shadowRoot,":host");r.setProperty("display",`var(--media-control-display, var(--${this.localName}-display, inline-flex))`),$(this,ye).pointer=P(this.shadowRoot,"#pointer"),$(this,ye).progress=P(this.shadowRoot,"#progress"),$(this,ye).thumb=P(this.shadowRoot,'#thumb, ::slotted([slot="thumb"])'),$(this,ye).activeSegment=P(this.shadowRoot,"#segments-clipping rect:nth-child(0)");let n=this.getAttribute(I.MEDIA_CONTROLLER);n&&(rt(this,De,(e=this.getRootNode())==null?void 0:e.getElementById(n)),(a=(i=$(this,De))==null?void 0:i.associateElement)==null||a.call(i,this)),this.updateBar(),this.shadowRoot.addEventListener("focusin",$(this,Xa)),this.shadowRoot.addEventListener("focusout",$(this,Za)),Te(this,ja,yn).call(this),Fe(this.container,$(this,Ja))}disconnectedCallback(){var e,i;Te(this,er,kn).call(this),(i=(e=$(this,De))==null?void 0:e.unassociateElement)==null||i.call(e,this),rt(this,De,null),this.shadowRoot.removeEventListener("focusin",$(this,Xa)),this.shadowRoot.removeEventListener("focusout",$(this,Za)),We(this.container,$(this,Ja))}updatePointerBar(e){var i;(i=$(this,ye).pointer)==null||i.style.setProperty("width",`${this.getPointerRatio(e)*100}%`)}updateBar(){var e,i;let a=this.range.valueAsNumber*100;(e=$(this,ye).progress)==null||e.style.setProperty("width",`${a}%`),(i=$(this,ye).thumb)==null||i.style.setProperty("left",`${a}%`)}updateSegments(e){let i=this.shadowRoot.querySelector("#segments-clipping");if(i.textContent="",this.container.classList.toggle("segments",!!e?.length),!e?.length)return;let a=[...new Set([+this.range.min,...e.flatMap(n=>[n.start,n.end]),+this.range.max])];rt(this,tr,[...a]);let r=a.pop();for(let[n,o]of a.entries()){let[d,u]=[n===0,n===a.length-1],g=d?"calc(var(--segments-gap) / -1)":`${o*100}%`,T=`calc(${((u?r:a[n+1])-o)*100}%${d||u?"":" - var(--segments-gap)"})`,E=N.createElementNS("http://www.w3.org/2000/svg","rect"),h=Ei(this.shadowRoot,`#segments-clipping rect:nth-child(${n+1})`);h.style.setProperty("x",g),h.style.setProperty("width",T),i.append(E)}}getPointerRatio(e){return qs(e.clientX,e.clientY,$(this,Qa).getBoundingClientRect(),$(this,za).getBoundingClientRect())}get dragging(){return this.hasAttribute("dragging")}handleEvent(e){switch(e.type){case"pointermove":Te(this,Mn,dl).call(this,e);break;case"input":this.updateBar();break;case"pointerenter":Te(this,Sn,sl).call(this,e);break;case"pointerdown":Te(this,ir,Dn).call(this,e);break;case"pointerup":Te(this,In,ol).call(this);break;case"pointerleave":Te(this,wn,ll).call(this);break}}get keysUsed(){return["ArrowUp","ArrowRight","ArrowDown","ArrowLeft"]}};De=new WeakMap;ar=new WeakMap;Qa=new WeakMap;za=new WeakMap;ye=new WeakMap;tr=new WeakMap;Xa=new WeakMap;Za=new WeakMap;Ja=new WeakMap;Rn=new WeakSet;nl=function(t){let e=$(this,ye).activeSegment;if(!e)return;let i=this.getPointerRatio(t),r=`#segments-clipping rect:nth-child(${$(this,tr).findIndex((n,o,d)=>{let u=d[o+1];return u!=null&&i>=n&&i<=u})+1})`;(e.selectorText!=r||!e.style.transform)&&(e.selectorText=r,e.style.setProperty("transform","var(--media-range-segment-hover-transform, scaleY(2))"))};ja=new WeakSet;yn=function(){this.hasAttribute("disabled")||!this.isConnected||(this.addEventListener("input",this),this.addEventListener("pointerdown",this),this.addEventListener("pointerenter",this))};er=new WeakSet;kn=function(){var t,e;this.removeEventListener("input",this),this.removeEventListener("pointerdown",this),this.removeEventListener("pointerenter",this),this.removeEventListener("pointerleave",this),(t=l.window)==null||t.removeEventListener("pointerup",this),(e=l.window)==null||e.removeEventListener("pointermove",this)};ir=new WeakSet;Dn=function(t){var e;rt(this,ar,t.composedPath().includes(this.range)),(e=l.window)==null||e.addEventListener("pointerup",this,{once:!0})};Sn=new WeakSet;sl=function(t){var e;t.pointerType!=="mouse"&&Te(this,ir,Dn).call(this,t),this.addEventListener("pointerleave",this,{once:!0}),(e=l.window)==null||e.addEventListener("pointermove",this)};In=new WeakSet;ol=function(){var t;(t=l.window)==null||t.removeEventListener("pointerup",this),this.toggleAttribute("dragging",!1),this.range.disabled=this.hasAttribute("disabled")};wn=new WeakSet;ll=function(){var t,e;this.removeEventListener("pointerleave",this),(t=l.window)==null||t.removeEventListener("pointermove",this),this.toggleAttribute("dragging",!1),this.range.disabled=this.hasAttribute("disabled"),(e=$(this,ye).activeSegment)==null||e.style.removeProperty("transform")};Mn=new WeakSet;dl=function(t){t.pointerType==="pen"&&t.buttons===0||(this.toggleAttribute("dragging",t.buttons===1||t.pointerType!=="mouse"),this.updatePointerBar(t),Te(this,Rn,nl).call(this,t),this.dragging&&(t.pointerType!=="mouse"||!$(this,ar))&&(this.range.disabled=!0,this.range.valueAsNumber=this.getPointerRatio(t),this.range.dispatchEvent(new Event("input",{bubbles:!0,composed:!0}))))};Ce.shadowRootOptions={mode:"open"};Ce.getTemplateHTML=fu;Ce.getContainerTemplateHTML=gu;l.customElements.get("media-chrome-range")||l.customElements.define("media-chrome-range",Ce);var ul=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},rr=(t,e,i)=>(ul(t,e,"read from private field"),i?i.call(t):e.get(t)),_u=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},nr=(t,e,i,a)=>(ul(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),xe;function bu(t){return`
    <style>
      :host {
        box-sizing: border-box;
        display: var(--media-control-display, var(--media-preview-thumbnail-display, inline-block));
        overflow: hidden;
      }

      img {
        display: none;
        position: relative;
      }
    </style>
    <img crossorigin loading="eager" decoding="async">
  `}var Xt=class extends l.HTMLElement{constructor(){if(super(),_u(this,xe,void 0),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=W(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(e)}}static get observedAttributes(){return[I.MEDIA_CONTROLLER,s.MEDIA_PREVIEW_IMAGE,s.MEDIA_PREVIEW_COORDS]}connectedCallback(){var e,i,a;let r=this.getAttribute(I.MEDIA_CONTROLLER);r&&(nr(this,xe,(e=this.getRootNode())==null?void 0:e.getElementById(r)),(a=(i=rr(this,xe))==null?void 0:i.associateElement)==null||a.call(i,this))}disconnectedCallback(){var e,i;(i=(e=rr(this,xe))==null?void 0:e.unassociateElement)==null||i.call(e,this),nr(this,xe,null)}attributeChangedCallback(e,i,a){var r,n,o,d,u;[s.MEDIA_PREVIEW_IMAGE,s.MEDIA_PREVIEW_COORDS].includes(e)&&this.update(),e===I.MEDIA_CONTROLLER&&(i&&((n=(r=rr(this,xe))==null?void 0:r.unassociateElement)==null||n.call(r,this),nr(this,xe,null)),a&&this.isConnected&&(nr(this,xe,(o=this.getRootNode())==null?void 0:o.getElementById(a)),(u=(d=rr(this,xe))==null?void 0:d.associateElement)==null||u.call(d,this)))}get mediaPreviewImage(){return C(this,s.MEDIA_PREVIEW_IMAGE)}set mediaPreviewImage(e){D(this,s.MEDIA_PREVIEW_IMAGE,e)}get mediaPreviewCoords(){let e=this.getAttribute(s.MEDIA_PREVIEW_COORDS);if(e)return e.split(/\s+/).map(i=>+i)}set mediaPreviewCoords(e){if(!e){this.removeAttribute(s.MEDIA_PREVIEW_COORDS);return}this.setAttribute(s.MEDIA_PREVIEW_COORDS,e.join(" "))}update(){let e=this.mediaPreviewCoords,i=this.mediaPreviewImage;if(!(e&&i))return;let[a,r,n,o]=e,d=i.split("#")[0],u=getComputedStyle(this),{maxWidth:g,maxHeight:S,minWidth:T,minHeight:E}=u,h=u.getPropertyValue("--media-preview-thumbnail-object-fit").trim()||"contain",b,v;if(h==="fill"){let Ne=parseInt(g)/n,He=parseInt(S)/o,hi=parseInt(T)/n,dt=parseInt(E)/o;b=Ne<1?Ne:Math.max(Ne,hi),v=He<1?He:Math.max(He,dt)}else{let Ne=Math.min(parseInt(g)/n,parseInt(S)/o),He=Math.max(parseInt(T)/n,parseInt(E)/o),dt=Ne<1?Ne:He>1?He:1;b=dt,v=dt}let{style:M}=P(this.shadowRoot,":host"),w=P(this.shadowRoot,"img").style,ee=this.shadowRoot.querySelector("img"),ci=Math.min(b,v)<1?"min":"max";M.setProperty(`${ci}-width`,"initial","important"),M.setProperty(`${ci}-height`,"initial","important"),M.width=`${n*b}px`,M.height=`${o*v}px`;let Mt=()=>{w.width=`${this.imgWidth*b}px`,w.height=`${this.imgHeight*v}px`,w.display="block"};ee.src!==d&&(ee.onload=()=>{this.imgWidth=ee.naturalWidth,this.imgHeight=ee.naturalHeight,Mt(),ee.onload=null},ee.src=d,Mt()),Mt(),w.transform=`translate(-${a*b}px, -${r*v}px)`}};xe=new WeakMap;Xt.shadowRootOptions={mode:"open"};Xt.getTemplateHTML=bu;l.customElements.get("media-preview-thumbnail")||l.customElements.define("media-preview-thumbnail",Xt);var Cn=Xt;var cl=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Q=(t,e,i)=>(cl(t,e,"read from private field"),i?i.call(t):e.get(t)),Oe=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},ue=(t,e,i,a)=>(cl(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),Au=(t,e,i,a)=>({set _(r){ue(t,e,r,i)},get _(){return Q(t,e,a)}}),Zt,sr,Jt,Wi,or,lr,dr,jt,St,ur,cr=class{constructor(e,i,a){Oe(this,Zt,void 0),Oe(this,sr,void 0),Oe(this,Jt,void 0),Oe(this,Wi,void 0),Oe(this,or,void 0),Oe(this,lr,void 0),Oe(this,dr,void 0),Oe(this,jt,void 0),Oe(this,St,0),Oe(this,ur,(r=performance.now())=>{ue(this,St,requestAnimationFrame(Q(this,ur))),ue(this,Wi,performance.now()-Q(this,Jt));let n=1e3/this.fps;if(Q(this,Wi)>n){ue(this,Jt,r-Q(this,Wi)%n);let o=1e3/((r-Q(this,sr))/++Au(this,or)._),d=(r-Q(this,lr))/1e3/this.duration,u=Q(this,dr)+d*this.playbackRate;u-Q(this,Zt).valueAsNumber>0?ue(this,jt,this.playbackRate/this.duration/o):(ue(this,jt,.995*Q(this,jt)),u=Q(this,Zt).valueAsNumber+Q(this,jt)),this.callback(u)}}),ue(this,Zt,e),this.callback=i,this.fps=a}start(){Q(this,St)===0&&(ue(this,Jt,performance.now()),ue(this,sr,Q(this,Jt)),ue(this,or,0),Q(this,ur).call(this))}stop(){Q(this,St)!==0&&(cancelAnimationFrame(Q(this,St)),ue(this,St,0))}update({start:e,duration:i,playbackRate:a}){let r=e-Q(this,Zt).valueAsNumber,n=Math.abs(i-this.duration);(r>0||r<-.5/i||n>=.5)&&this.callback(e),ue(this,dr,e),ue(this,lr,performance.now()),this.duration=i,this.playbackRate=a}};Zt=new WeakMap;sr=new WeakMap;Jt=new WeakMap;Wi=new WeakMap;or=new WeakMap;lr=new WeakMap;dr=new WeakMap;jt=new WeakMap;St=new WeakMap;ur=new WeakMap;var Nn=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},H=(t,e,i)=>(Nn(t,e,"read from private field"),i?i.call(t):e.get(t)),G=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},he=(t,e,i,a)=>(Nn(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),me=(t,e,i)=>(Nn(t,e,"access private method"),i),ei,nt,pr,Bi,vr,mr,Vi,Ki,ti,ii,$i,xn,hl,On,Er,Hn,fr,Fn,gr,Wn,Un,ml,Gi,_r,Pn,pl,Tu=t=>{let e=t.range,i=Tt(+vl(t)),a=Tt(+t.mediaSeekableEnd),r=i&&a?A("{currentTime} of {totalTime}",{currentTime:i,totalTime:a}):A("video not loaded, unknown time.");e.setAttribute("aria-valuetext",r)};function yu(t){return`
    <style>
      :host {
        --media-box-border-radius: 4px;
        --media-box-padding-left: 10px;
        --media-box-padding-right: 10px;
        --media-preview-border-radius: var(--media-box-border-radius);
        --media-box-arrow-offset: var(--media-box-border-radius);
        --_control-background: var(--media-control-background, var(--media-secondary-color, rgb(20 20 30 / .7)));
        --_preview-background: var(--media-preview-background, var(--_control-background));

        
        contain: layout;
      }

      #buffered {
        background: var(--media-time-range-buffered-color, rgb(255 255 255 / .4));
        position: absolute;
        height: 100%;
        will-change: width;
      }

      #preview-rail,
      #current-rail {
        width: 100%;
        position: absolute;
        left: 0;
        bottom: 100%;
        pointer-events: none;
        will-change: transform;
      }

      [part~="box"] {
        width: min-content;
        
        position: absolute;
        bottom: 100%;
        flex-direction: column;
        align-items: center;
        transform: translateX(-50%);
      }

      [part~="current-box"] {
        display: var(--media-current-box-display, var(--media-box-display, flex));
        margin: var(--media-current-box-margin, var(--media-box-margin, 0 0 5px));
        visibility: hidden;
      }

      [part~="preview-box"] {
        display: var(--media-preview-box-display, var(--media-box-display, flex));
        margin: var(--media-preview-box-margin, var(--media-box-margin, 0 0 5px));
        transition-property: var(--media-preview-transition-property, visibility, opacity);
        transition-duration: var(--media-preview-transition-duration-out, .25s);
        transition-delay: var(--media-preview-transition-delay-out, 0s);
        visibility: hidden;
        opacity: 0;
      }

      :host(:is([${s.MEDIA_PREVIEW_IMAGE}], [${s.MEDIA_PREVIEW_TIME}])[dragging]) [part~="preview-box"] {
        transition-duration: var(--media-preview-transition-duration-in, .5s);
        transition-delay: var(--media-preview-transition-delay-in, .25s);
        visibility: visible;
        opacity: 1;
      }

      @media (hover: hover) {
        :host(:is([${s.MEDIA_PREVIEW_IMAGE}], [${s.MEDIA_PREVIEW_TIME}]):hover) [part~="preview-box"] {
          transition-duration: var(--media-preview-transition-duration-in, .5s);
          transition-delay: var(--media-preview-transition-delay-in, .25s);
          visibility: visible;
          opacity: 1;
        }
      }

      media-preview-thumbnail,
      ::slotted(media-preview-thumbnail) {
        visibility: hidden;
        
        transition: visibility 0s .25s;
        transition-delay: calc(var(--media-preview-transition-delay-out, 0s) + var(--media-preview-transition-duration-out, .25s));
        background: var(--media-preview-thumbnail-background, var(--_preview-background));
        box-shadow: var(--media-preview-thumbnail-box-shadow, 0 0 4px rgb(0 0 0 / .2));
        max-width: var(--media-preview-thumbnail-max-width, 180px);
        max-height: var(--media-preview-thumbnail-max-height, 160px);
        min-width: var(--media-preview-thumbnail-min-width, 120px);
        min-height: var(--media-preview-thumbnail-min-height, 80px);
        border: var(--media-preview-thumbnail-border);
        border-radius: var(--media-preview-thumbnail-border-radius,
          var(--media-preview-border-radius) var(--media-preview-border-radius) 0 0);
      }

      :host([${s.MEDIA_PREVIEW_IMAGE}][dragging]) media-preview-thumbnail,
      :host([${s.MEDIA_PREVIEW_IMAGE}][dragging]) ::slotted(media-preview-thumbnail) {
        transition-delay: var(--media-preview-transition-delay-in, .25s);
        visibility: visible;
      }

      @media (hover: hover) {
        :host([${s.MEDIA_PREVIEW_IMAGE}]:hover) media-preview-thumbnail,
        :host([${s.MEDIA_PREVIEW_IMAGE}]:hover) ::slotted(media-preview-thumbnail) {
          transition-delay: var(--media-preview-transition-delay-in, .25s);
          visibility: visible;
        }

        :host([${s.MEDIA_PREVIEW_TIME}]:hover) {
          --media-time-range-hover-display: block;
        }
      }

      media-preview-chapter-display,
      ::slotted(media-preview-chapter-display) {
        font-size: var(--media-font-size, 13px);
        line-height: 17px;
        min-width: 0;
        visibility: hidden;
        
        transition: min-width 0s, border-radius 0s, margin 0s, padding 0s, visibility 0s;
        transition-delay: calc(var(--media-preview-transition-delay-out, 0s) + var(--media-preview-transition-duration-out, .25s));
        background: var(--media-preview-chapter-background, var(--_preview-background));
        border-radius: var(--media-preview-chapter-border-radius,
          var(--media-preview-border-radius) var(--media-preview-border-radius)
          var(--media-preview-border-radius) var(--media-preview-border-radius));
        padding: var(--media-preview-chapter-padding, 3.5px 9px);
        margin: var(--media-preview-chapter-margin, 0 0 5px);
        text-shadow: var(--media-preview-chapter-text-shadow, 0 0 4px rgb(0 0 0 / .75));
      }

      :host([${s.MEDIA_PREVIEW_IMAGE}]) media-preview-chapter-display,
      :host([${s.MEDIA_PREVIEW_IMAGE}]) ::slotted(media-preview-chapter-display) {
        transition-delay: var(--media-preview-transition-delay-in, .25s);
        border-radius: var(--media-preview-chapter-border-radius, 0);
        padding: var(--media-preview-chapter-padding, 3.5px 9px 0);
        margin: var(--media-preview-chapter-margin, 0);
        min-width: 100%;
      }

      media-preview-chapter-display[${s.MEDIA_PREVIEW_CHAPTER}],
      ::slotted(media-preview-chapter-display[${s.MEDIA_PREVIEW_CHAPTER}]) {
        visibility: visible;
      }

      media-preview-chapter-display:not([aria-valuetext]),
      ::slotted(media-preview-chapter-display:not([aria-valuetext])) {
        display: none;
      }

      media-preview-time-display,
      ::slotted(media-preview-time-display),
      media-time-display,
      ::slotted(media-time-display) {
        font-size: var(--media-font-size, 13px);
        line-height: 17px;
        min-width: 0;
        
        transition: min-width 0s, border-radius 0s;
        transition-delay: calc(var(--media-preview-transition-delay-out, 0s) + var(--media-preview-transition-duration-out, .25s));
        background: var(--media-preview-time-background, var(--_preview-background));
        border-radius: var(--media-preview-time-border-radius,
          var(--media-preview-border-radius) var(--media-preview-border-radius)
          var(--media-preview-border-radius) var(--media-preview-border-radius));
        padding: var(--media-preview-time-padding, 3.5px 9px);
        margin: var(--media-preview-time-margin, 0);
        text-shadow: var(--media-preview-time-text-shadow, 0 0 4px rgb(0 0 0 / .75));
        transform: translateX(min(
          max(calc(50% - var(--_box-width) / 2),
          calc(var(--_box-shift, 0))),
          calc(var(--_box-width) / 2 - 50%)
        ));
      }

      :host([${s.MEDIA_PREVIEW_IMAGE}]) media-preview-time-display,
      :host([${s.MEDIA_PREVIEW_IMAGE}]) ::slotted(media-preview-time-display) {
        transition-delay: var(--media-preview-transition-delay-in, .25s);
        border-radius: var(--media-preview-time-border-radius,
          0 0 var(--media-preview-border-radius) var(--media-preview-border-radius));
        min-width: 100%;
      }

      :host([${s.MEDIA_PREVIEW_TIME}]:hover) {
        --media-time-range-hover-display: block;
      }

      [part~="arrow"],
      ::slotted([part~="arrow"]) {
        display: var(--media-box-arrow-display, inline-block);
        transform: translateX(min(
          max(calc(50% - var(--_box-width) / 2 + var(--media-box-arrow-offset)),
          calc(var(--_box-shift, 0))),
          calc(var(--_box-width) / 2 - 50% - var(--media-box-arrow-offset))
        ));
        
        border-color: transparent;
        border-top-color: var(--media-box-arrow-background, var(--_control-background));
        border-width: var(--media-box-arrow-border-width,
          var(--media-box-arrow-height, 5px) var(--media-box-arrow-width, 6px) 0);
        border-style: solid;
        justify-content: center;
        height: 0;
      }
    </style>
    <div id="preview-rail">
      <slot name="preview" part="box preview-box">
        <media-preview-thumbnail>
          <template shadowrootmode="${Cn.shadowRootOptions.mode}">
            ${Cn.getTemplateHTML({})}
          </template>
        </media-preview-thumbnail>
        <media-preview-chapter-display></media-preview-chapter-display>
        <media-preview-time-display></media-preview-time-display>
        <slot name="preview-arrow"><div part="arrow"></div></slot>
      </slot>
    </div>
    <div id="current-rail">
      <slot name="current" part="box current-box">
        
      </slot>
    </div>
  `}var hr=(t,e=t.mediaCurrentTime)=>{let i=Number.isFinite(t.mediaSeekableStart)?t.mediaSeekableStart:0,a=Number.isFinite(t.mediaDuration)?t.mediaDuration:t.mediaSeekableEnd;if(Number.isNaN(a))return 0;let r=(e-i)/(a-i);return Math.max(0,Math.min(r,1))},vl=(t,e=t.range.valueAsNumber)=>{let i=Number.isFinite(t.mediaSeekableStart)?t.mediaSeekableStart:0,a=Number.isFinite(t.mediaDuration)?t.mediaDuration:t.mediaSeekableEnd;return Number.isNaN(a)?0:e*(a-i)+i},qi=class extends Ce{constructor(){super(),G(this,xn),G(this,Er),G(this,fr),G(this,gr),G(this,Un),G(this,Gi),G(this,Pn),G(this,ei,null),G(this,nt,void 0),G(this,pr,void 0),G(this,Bi,void 0),G(this,vr,void 0),G(this,mr,void 0),G(this,Vi,void 0),G(this,Ki,void 0),G(this,ti,void 0),G(this,ii,void 0),G(this,$i,()=>{me(this,xn,hl).call(this)?H(this,nt).start():H(this,nt).stop()}),G(this,On,a=>{this.dragging||(Bt(a)&&(this.range.valueAsNumber=a),H(this,ii)||this.updateBar())}),this.shadowRoot.querySelector("#track").insertAdjacentHTML("afterbegin",'<div id="buffered" part="buffered"></div>'),he(this,pr,this.shadowRoot.querySelectorAll('[part~="box"]')),he(this,vr,this.shadowRoot.querySelector('[part~="preview-box"]')),he(this,mr,this.shadowRoot.querySelector('[part~="current-box"]'));let i=getComputedStyle(this);he(this,Vi,parseInt(i.getPropertyValue("--media-box-padding-left"))),he(this,Ki,parseInt(i.getPropertyValue("--media-box-padding-right"))),he(this,nt,new cr(this.range,H(this,On),60))}static get observedAttributes(){return[...super.observedAttributes,s.MEDIA_PAUSED,s.MEDIA_DURATION,s.MEDIA_SEEKABLE,s.MEDIA_CURRENT_TIME,s.MEDIA_PREVIEW_IMAGE,s.MEDIA_PREVIEW_TIME,s.MEDIA_PREVIEW_CHAPTER,s.MEDIA_BUFFERED,s.MEDIA_PLAYBACK_RATE,s.MEDIA_LOADING,s.MEDIA_ENDED]}connectedCallback(){var e;super.connectedCallback(),this.range.setAttribute("aria-label",A("seek")),H(this,$i).call(this),he(this,ei,this.getRootNode()),(e=H(this,ei))==null||e.addEventListener("transitionstart",this)}disconnectedCallback(){var e;super.disconnectedCallback(),H(this,nt).stop(),(e=H(this,ei))==null||e.removeEventListener("transitionstart",this),he(this,ei,null)}attributeChangedCallback(e,i,a){super.attributeChangedCallback(e,i,a),i!=a&&(e===s.MEDIA_CURRENT_TIME||e===s.MEDIA_PAUSED||e===s.MEDIA_ENDED||e===s.MEDIA_LOADING||e===s.MEDIA_DURATION||e===s.MEDIA_SEEKABLE?(H(this,nt).update({start:hr(this),duration:this.mediaSeekableEnd-this.mediaSeekableStart,playbackRate:this.mediaPlaybackRate}),H(this,$i).call(this),Tu(this)):e===s.MEDIA_BUFFERED&&this.updateBufferedBar(),(e===s.MEDIA_DURATION||e===s.MEDIA_SEEKABLE)&&(this.mediaChaptersCues=H(this,ti),this.updateBar()))}get mediaChaptersCues(){return H(this,ti)}set mediaChaptersCues(e){var i;he(this,ti,e),this.updateSegments((i=H(this,ti))==null?void 0:i.map(a=>({start:hr(this,a.startTime),end:hr(this,a.endTime)})))}get mediaPaused(){return y(this,s.MEDIA_PAUSED)}set mediaPaused(e){k(this,s.MEDIA_PAUSED,e)}get mediaLoading(){return y(this,s.MEDIA_LOADING)}set mediaLoading(e){k(this,s.MEDIA_LOADING,e)}get mediaDuration(){return J(this,s.MEDIA_DURATION)}set mediaDuration(e){j(this,s.MEDIA_DURATION,e)}get mediaCurrentTime(){return J(this,s.MEDIA_CURRENT_TIME)}set mediaCurrentTime(e){j(this,s.MEDIA_CURRENT_TIME,e)}get mediaPlaybackRate(){return J(this,s.MEDIA_PLAYBACK_RATE,1)}set mediaPlaybackRate(e){j(this,s.MEDIA_PLAYBACK_RATE,e)}get mediaBuffered(){let e=this.getAttribute(s.MEDIA_BUFFERED);return e?e.split(" ").map(i=>i.split(":").map(a=>+a)):[]}set mediaBuffered(e){if(!e){this.removeAttribute(s.MEDIA_BUFFERED);return}let i=e.map(a=>a.join(":")).join(" ");this.setAttribute(s.MEDIA_BUFFERED,i)}get mediaSeekable(){let e=this.getAttribute(s.MEDIA_SEEKABLE);if(e)return e.split(":").map(i=>+i)}set mediaSeekable(e){if(e==null){this.removeAttribute(s.MEDIA_SEEKABLE);return}this.setAttribute(s.MEDIA_SEEKABLE,e.join(":"))}get mediaSeekableEnd(){var e;let[,i=this.mediaDuration]=(e=this.mediaSeekable)!=null?e:[];return i}get mediaSeekableStart(){var e;let[i=0]=(e=this.mediaSeekable)!=null?e:[];return i}get mediaPreviewImage(){return C(this,s.MEDIA_PREVIEW_IMAGE)}set mediaPreviewImage(e){D(this,s.MEDIA_PREVIEW_IMAGE,e)}get mediaPreviewTime(){return J(this,s.MEDIA_PREVIEW_TIME)}set mediaPreviewTime(e){j(this,s.MEDIA_PREVIEW_TIME,e)}get mediaEnded(){return y(this,s.MEDIA_ENDED)}set mediaEnded(e){k(this,s.MEDIA_ENDED,e)}updateBar(){super.updateBar(),this.updateBufferedBar(),this.updateCurrentBox()}updateBufferedBar(){var e;let i=this.mediaBuffered;if(!i.length)return;let a;if(this.mediaEnded)a=1;else{let n=this.mediaCurrentTime,[,o=this.mediaSeekableStart]=(e=i.find(([d,u])=>d<=n&&n<=u))!=null?e:[];a=hr(this,o)}let{style:r}=P(this.shadowRoot,"#buffered");r.setProperty("width",`${a*100}%`)}updateCurrentBox(){if(!this.shadowRoot.querySelector('slot[name="current"]').assignedElements().length)return;let i=P(this.shadowRoot,"#current-rail"),a=P(this.shadowRoot,'[part~="current-box"]'),r=me(this,Er,Hn).call(this,H(this,mr)),n=me(this,fr,Fn).call(this,r,this.range.valueAsNumber),o=me(this,gr,Wn).call(this,r,this.range.valueAsNumber);i.style.transform=`translateX(${n})`,i.style.setProperty("--_range-width",`${r.range.width}`),a.style.setProperty("--_box-shift",`${o}`),a.style.setProperty("--_box-width",`${r.box.width}px`),a.style.setProperty("visibility","initial")}handleEvent(e){switch(super.handleEvent(e),e.type){case"input":me(this,Pn,pl).call(this);break;case"pointermove":me(this,Un,ml).call(this,e);break;case"pointerup":H(this,ii)&&he(this,ii,!1);break;case"pointerdown":he(this,ii,!0);break;case"pointerleave":me(this,Gi,_r).call(this,null);break;case"transitionstart":te(e.target,this)&&setTimeout(()=>H(this,$i).call(this),0);break}}};ei=new WeakMap;nt=new WeakMap;pr=new WeakMap;Bi=new WeakMap;vr=new WeakMap;mr=new WeakMap;Vi=new WeakMap;Ki=new WeakMap;ti=new WeakMap;ii=new WeakMap;$i=new WeakMap;xn=new WeakSet;hl=function(){return this.isConnected&&!this.mediaPaused&&!this.mediaLoading&&!this.mediaEnded&&this.mediaSeekableEnd>0&&ua(this)};On=new WeakMap;Er=new WeakSet;Hn=function(t){var e;let a=((e=this.getAttribute("bounds")?ke(this,`#${this.getAttribute("bounds")}`):this.parentElement)!=null?e:this).getBoundingClientRect(),r=this.range.getBoundingClientRect(),n=t.offsetWidth,o=-(r.left-a.left-n/2),d=a.right-r.left-n/2;return{box:{width:n,min:o,max:d},bounds:a,range:r}};fr=new WeakSet;Fn=function(t,e){let i=`${e*100}%`,{width:a,min:r,max:n}=t.box;if(!a)return i;if(Number.isNaN(r)||(i=`max(${`calc(1 / var(--_range-width) * 100 * ${r}% + var(--media-box-padding-left))`}, ${i})`),!Number.isNaN(n)){let d=`calc(1 / var(--_range-width) * 100 * ${n}% - var(--media-box-padding-right))`;i=`min(${i}, ${d})`}return i};gr=new WeakSet;Wn=function(t,e){let{width:i,min:a,max:r}=t.box,n=e*t.range.width;if(n<a+H(this,Vi)){let o=t.range.left-t.bounds.left-H(this,Vi);return`${n-i/2+o}px`}if(n>r-H(this,Ki)){let o=t.bounds.right-t.range.right-H(this,Ki);return`${n+i/2-o-t.range.width}px`}return 0};Un=new WeakSet;ml=function(t){let e=[...H(this,pr)].some(S=>t.composedPath().includes(S));if(!this.dragging&&(e||!t.composedPath().includes(this))){me(this,Gi,_r).call(this,null);return}let i=this.mediaSeekableEnd;if(!i)return;let a=P(this.shadowRoot,"#preview-rail"),r=P(this.shadowRoot,'[part~="preview-box"]'),n=me(this,Er,Hn).call(this,H(this,vr)),o=(t.clientX-n.range.left)/n.range.width;o=Math.max(0,Math.min(1,o));let d=me(this,fr,Fn).call(this,n,o),u=me(this,gr,Wn).call(this,n,o);a.style.transform=`translateX(${d})`,a.style.setProperty("--_range-width",`${n.range.width}`),r.style.setProperty("--_box-shift",`${u}`),r.style.setProperty("--_box-width",`${n.box.width}px`);let g=Math.round(H(this,Bi))-Math.round(o*i);Math.abs(g)<1&&o>.01&&o<.99||(he(this,Bi,o*i),me(this,Gi,_r).call(this,H(this,Bi)))};Gi=new WeakSet;_r=function(t){this.dispatchEvent(new l.CustomEvent(m.MEDIA_PREVIEW_REQUEST,{composed:!0,bubbles:!0,detail:t}))};Pn=new WeakSet;pl=function(){H(this,nt).stop();let t=vl(this);this.dispatchEvent(new l.CustomEvent(m.MEDIA_SEEK_REQUEST,{composed:!0,bubbles:!0,detail:t}))};qi.shadowRootOptions={mode:"open"};qi.getContainerTemplateHTML=yu;l.customElements.get("media-time-range")||l.customElements.define("media-time-range",qi);var ku=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},El=(t,e,i)=>(ku(t,e,"read from private field"),i?i.call(t):e.get(t)),Su=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},br,Iu=1,wu=t=>t.mediaMuted?0:t.mediaVolume,Mu=t=>`${Math.round(t*100)}%`,$n=class extends Ce{constructor(){super(...arguments),Su(this,br,()=>{let e=this.range.value,i=new l.CustomEvent(m.MEDIA_VOLUME_REQUEST,{composed:!0,bubbles:!0,detail:e});this.dispatchEvent(i)})}static get observedAttributes(){return[...super.observedAttributes,s.MEDIA_VOLUME,s.MEDIA_MUTED,s.MEDIA_VOLUME_UNAVAILABLE]}connectedCallback(){super.connectedCallback(),this.range.setAttribute("aria-label",A("volume")),this.range.addEventListener("input",El(this,br))}disconnectedCallback(){this.range.removeEventListener("input",El(this,br)),super.disconnectedCallback()}attributeChangedCallback(e,i,a){super.attributeChangedCallback(e,i,a),(e===s.MEDIA_VOLUME||e===s.MEDIA_MUTED)&&(this.range.valueAsNumber=wu(this),this.range.setAttribute("aria-valuetext",Mu(this.range.valueAsNumber)),this.updateBar())}get mediaVolume(){return J(this,s.MEDIA_VOLUME,Iu)}set mediaVolume(e){j(this,s.MEDIA_VOLUME,e)}get mediaMuted(){return y(this,s.MEDIA_MUTED)}set mediaMuted(e){k(this,s.MEDIA_MUTED,e)}get mediaVolumeUnavailable(){return C(this,s.MEDIA_VOLUME_UNAVAILABLE)}set mediaVolumeUnavailable(e){D(this,s.MEDIA_VOLUME_UNAVAILABLE,e)}};br=new WeakMap;l.customElements.get("media-volume-range")||l.customElements.define("media-volume-range",$n);function fl({anchor:t,floating:e,placement:i}){let a=Lu({anchor:t,floating:e}),{x:r,y:n}=Du(a,i);return{x:r,y:n}}function Lu({anchor:t,floating:e}){return{anchor:Ru(t,e.offsetParent),floating:{x:0,y:0,width:e.offsetWidth,height:e.offsetHeight}}}function Ru(t,e){var i;let a=t.getBoundingClientRect(),r=(i=e?.getBoundingClientRect())!=null?i:{x:0,y:0};return{x:a.x-r.x,y:a.y-r.y,width:a.width,height:a.height}}function Du({anchor:t,floating:e},i){let a=Cu(i)==="x"?"y":"x",r=a==="y"?"height":"width",n=gl(i),o=t.x+t.width/2-e.width/2,d=t.y+t.height/2-e.height/2,u=t[r]/2-e[r]/2,g;switch(n){case"top":g={x:o,y:t.y-e.height};break;case"bottom":g={x:o,y:t.y+t.height};break;case"right":g={x:t.x+t.width,y:d};break;case"left":g={x:t.x-e.width,y:d};break;default:g={x:t.x,y:t.y}}switch(i.split("-")[1]){case"start":g[a]-=u;break;case"end":g[a]+=u;break}return g}function gl(t){return t.split("-")[0]}function Cu(t){return["top","bottom"].includes(gl(t))?"y":"x"}var st=class extends Event{constructor({action:e="auto",relatedTarget:i,...a}){super("invoke",a),this.action=e,this.relatedTarget=i}},Ar=class extends Event{constructor({newState:e,oldState:i,...a}){super("toggle",a),this.newState=e,this.oldState=i}};var jn=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},R=(t,e,i)=>(jn(t,e,"read from private field"),i?i.call(t):e.get(t)),O=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},pe=(t,e,i,a)=>(jn(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),U=(t,e,i)=>(jn(t,e,"access private method"),i),Ue,ot,Ke,Tr,Yi,wt,Xi,Bn,_l,Sr,es,Ir,yr,Vn,Kn,bl,Gn,Al,qn,Tl,ai,ri,ni,Zi,wr,ts,Yn,yl,is,kl,Qn,Sl,as,Il,zn,wl,Xn,Ml,Qi,Mr,Zn,Ll,zi,Lr,kr,Jn;function Rl({type:t,text:e,value:i,checked:a}){let r=N.createElement("media-chrome-menu-item");r.type=t??"",r.part.add("menu-item"),t&&r.part.add(t),r.value=i,r.checked=a;let n=N.createElement("span");return n.textContent=e,r.append(n),r}function xu(t){return`
    <style>
      :host {
        font: var(--media-font,
          var(--media-font-weight, normal)
          var(--media-font-size, 14px) /
          var(--media-text-content-height, var(--media-control-height, 24px))
          var(--media-font-family, helvetica neue, segoe ui, roboto, arial, sans-serif));
        color: var(--media-text-color, var(--media-primary-color, rgb(238 238 238)));
        --_menu-bg: rgb(20 20 30 / .8);
        background: var(--media-menu-background, var(--media-control-background, var(--media-secondary-color, var(--_menu-bg))));
        border-radius: var(--media-menu-border-radius);
        border: var(--media-menu-border, none);
        display: var(--media-menu-display, inline-flex) !important;
        
        transition: var(--media-menu-transition-in,
          visibility 0s,
          opacity .2s ease-out,
          transform .15s ease-out,
          left .2s ease-in-out,
          min-width .2s ease-in-out,
          min-height .2s ease-in-out
        ) !important;
        
        visibility: var(--media-menu-visibility, visible);
        opacity: var(--media-menu-opacity, 1);
        max-height: var(--media-menu-max-height, var(--_menu-max-height, 300px));
        transform: var(--media-menu-transform-in, translateY(0) scale(1));
        flex-direction: column;
        
        min-height: 0;
        position: relative;
        bottom: var(--_menu-bottom);
        box-sizing: border-box;
      } 

      @-moz-document url-prefix() {
        :host{
          --_menu-bg: rgb(20 20 30);
        }
      }

      :host([hidden]) {
        transition: var(--media-menu-transition-out,
          visibility .15s ease-in,
          opacity .15s ease-in,
          transform .15s ease-in
        ) !important;
        visibility: var(--media-menu-hidden-visibility, hidden);
        opacity: var(--media-menu-hidden-opacity, 0);
        max-height: var(--media-menu-hidden-max-height,
          var(--media-menu-max-height, var(--_menu-max-height, 300px)));
        transform: var(--media-menu-transform-out, translateY(2px) scale(.99));
        pointer-events: none;
      }

      :host([slot="submenu"]) {
        background: none;
        width: 100%;
        min-height: 100%;
        position: absolute;
        bottom: 0;
        right: -100%;
      }

      #container {
        display: flex;
        flex-direction: column;
        min-height: 0;
        transition: transform .2s ease-out;
        transform: translate(0, 0);
      }

      #container.has-expanded {
        transition: transform .2s ease-in;
        transform: translate(-100%, 0);
      }

      button {
        background: none;
        color: inherit;
        border: none;
        padding: 0;
        font: inherit;
        outline: inherit;
        display: inline-flex;
        align-items: center;
      }

      slot[name="header"][hidden] {
        display: none;
      }

      slot[name="header"] > *,
      slot[name="header"]::slotted(*) {
        padding: .4em .7em;
        border-bottom: 1px solid rgb(255 255 255 / .25);
        cursor: var(--media-cursor, default);
      }

      slot[name="header"] > button[part~="back"],
      slot[name="header"]::slotted(button[part~="back"]) {
        cursor: var(--media-cursor, pointer);
      }

      svg[part~="back"] {
        height: var(--media-menu-icon-height, var(--media-control-height, 24px));
        fill: var(--media-icon-color, var(--media-primary-color, rgb(238 238 238)));
        display: block;
        margin-right: .5ch;
      }

      slot:not([name]) {
        gap: var(--media-menu-gap);
        flex-direction: var(--media-menu-flex-direction, column);
        overflow: var(--media-menu-overflow, hidden auto);
        display: flex;
        min-height: 0;
      }

      :host([role="menu"]) slot:not([name]) {
        padding-block: .4em;
      }

      slot:not([name])::slotted([role="menu"]) {
        background: none;
      }

      media-chrome-menu-item > span {
        margin-right: .5ch;
        max-width: var(--media-menu-item-max-width);
        text-overflow: ellipsis;
        overflow: hidden;
      }
    </style>
    <style id="layout-row" media="width:0">

      slot[name="header"] > *,
      slot[name="header"]::slotted(*) {
        padding: .4em .5em;
      }

      slot:not([name]) {
        gap: var(--media-menu-gap, .25em);
        flex-direction: var(--media-menu-flex-direction, row);
        padding-inline: .5em;
      }

      media-chrome-menu-item {
        padding: .3em .5em;
      }

      media-chrome-menu-item[aria-checked="true"] {
        background: var(--media-menu-item-checked-background, rgb(255 255 255 / .2));
      }

      
      media-chrome-menu-item::part(checked-indicator) {
        display: var(--media-menu-item-checked-indicator-display, none);
      }
    </style>
    <div id="container" part="container">
      <slot name="header" hidden>
        <button part="back button" aria-label="Back to previous menu">
          <slot name="back-icon">
            <svg aria-hidden="true" viewBox="0 0 20 24" part="back indicator">
              <path d="m11.88 17.585.742-.669-4.2-4.665 4.2-4.666-.743-.669-4.803 5.335 4.803 5.334Z"/>
            </svg>
          </slot>
          <slot name="title"></slot>
        </button>
      </slot>
      <slot></slot>
    </div>
    <slot name="checked-indicator" hidden></slot>
  `}var It={STYLE:"style",HIDDEN:"hidden",DISABLED:"disabled",ANCHOR:"anchor"},lt=class extends l.HTMLElement{constructor(){if(super(),O(this,Bn),O(this,Sr),O(this,yr),O(this,Kn),O(this,Gn),O(this,qn),O(this,ni),O(this,wr),O(this,Yn),O(this,is),O(this,Qn),O(this,as),O(this,zn),O(this,Xn),O(this,Qi),O(this,Zn),O(this,zi),O(this,kr),O(this,Ue,null),O(this,ot,null),O(this,Ke,null),O(this,Tr,new Set),O(this,Yi,void 0),O(this,wt,!1),O(this,Xi,null),O(this,Ir,()=>{let e=R(this,Tr),i=new Set(this.items);for(let a of e)i.has(a)||this.dispatchEvent(new CustomEvent("removemenuitem",{detail:a}));for(let a of i)e.has(a)||this.dispatchEvent(new CustomEvent("addmenuitem",{detail:a}));pe(this,Tr,i)}),O(this,ai,()=>{U(this,ni,Zi).call(this),U(this,wr,ts).call(this,!1)}),O(this,ri,()=>{U(this,ni,Zi).call(this)}),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=W(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(e)}this.container=this.shadowRoot.querySelector("#container"),this.defaultSlot=this.shadowRoot.querySelector("slot:not([name])"),pe(this,Yi,new MutationObserver(R(this,Ir)))}static get observedAttributes(){return[It.DISABLED,It.HIDDEN,It.STYLE,It.ANCHOR,I.MEDIA_CONTROLLER]}static formatMenuItemText(e,i){return e}enable(){this.addEventListener("click",this),this.addEventListener("focusout",this),this.addEventListener("keydown",this),this.addEventListener("invoke",this),this.addEventListener("toggle",this)}disable(){this.removeEventListener("click",this),this.removeEventListener("focusout",this),this.removeEventListener("keyup",this),this.removeEventListener("invoke",this),this.removeEventListener("toggle",this)}handleEvent(e){switch(e.type){case"slotchange":U(this,Bn,_l).call(this,e);break;case"invoke":U(this,Kn,bl).call(this,e);break;case"click":U(this,Yn,yl).call(this,e);break;case"toggle":U(this,Qn,Sl).call(this,e);break;case"focusout":U(this,zn,wl).call(this,e);break;case"keydown":U(this,Xn,Ml).call(this,e);break}}connectedCallback(){var e,i;R(this,Yi).observe(this.defaultSlot,{childList:!0}),pe(this,Xi,Ei(this.shadowRoot,":host")),U(this,yr,Vn).call(this),this.hasAttribute("disabled")||this.enable(),this.role||(this.role="menu"),pe(this,Ue,da(this)),(i=(e=R(this,Ue))==null?void 0:e.associateElement)==null||i.call(e,this),this.hidden||(Fe(Ji(this),R(this,ai)),Fe(this,R(this,ri))),U(this,Sr,es).call(this),this.shadowRoot.addEventListener("slotchange",this)}disconnectedCallback(){var e,i;R(this,Yi).disconnect(),We(Ji(this),R(this,ai)),We(this,R(this,ri)),this.disable(),(i=(e=R(this,Ue))==null?void 0:e.unassociateElement)==null||i.call(e,this),pe(this,Ue,null),pe(this,ot,null),pe(this,Ke,null),this.shadowRoot.removeEventListener("slotchange",this)}attributeChangedCallback(e,i,a){var r,n,o,d;e===It.HIDDEN&&a!==i?(R(this,wt)||pe(this,wt,!0),this.hidden?U(this,qn,Tl).call(this):U(this,Gn,Al).call(this),this.dispatchEvent(new Ar({oldState:this.hidden?"open":"closed",newState:this.hidden?"closed":"open",bubbles:!0}))):e===I.MEDIA_CONTROLLER?(i&&((n=(r=R(this,Ue))==null?void 0:r.unassociateElement)==null||n.call(r,this),pe(this,Ue,null)),a&&this.isConnected&&(pe(this,Ue,da(this)),(d=(o=R(this,Ue))==null?void 0:o.associateElement)==null||d.call(o,this))):e===It.DISABLED&&a!==i?a==null?this.enable():this.disable():e===It.STYLE&&a!==i&&U(this,yr,Vn).call(this)}formatMenuItemText(e,i){return this.constructor.formatMenuItemText(e,i)}get anchor(){return this.getAttribute("anchor")}set anchor(e){this.setAttribute("anchor",`${e}`)}get anchorElement(){var e;return this.anchor?(e=ct(this))==null?void 0:e.querySelector(`#${this.anchor}`):null}get items(){return this.defaultSlot.assignedElements({flatten:!0}).filter(Ou)}get radioGroupItems(){return this.items.filter(e=>e.role==="menuitemradio")}get checkedItems(){return this.items.filter(e=>e.checked)}get value(){var e,i;return(i=(e=this.checkedItems[0])==null?void 0:e.value)!=null?i:""}set value(e){let i=this.items.find(a=>a.value===e);i&&U(this,kr,Jn).call(this,i)}focus(){if(pe(this,ot,vi()),this.items.length){U(this,zi,Lr).call(this,this.items[0]),this.items[0].focus();return}let e=this.querySelector('[autofocus], [tabindex]:not([tabindex="-1"]), [role="menu"]');e?.focus()}handleSelect(e){var i;let a=U(this,Qi,Mr).call(this,e);a&&(U(this,kr,Jn).call(this,a,a.type==="checkbox"),R(this,Ke)&&!this.hidden&&((i=R(this,ot))==null||i.focus(),this.hidden=!0))}get keysUsed(){return["Enter","Escape","Tab"," ","ArrowDown","ArrowUp","Home","End"]}handleMove(e){var i,a;let{key:r}=e,n=this.items,o=(a=(i=U(this,Qi,Mr).call(this,e))!=null?i:U(this,Zn,Ll).call(this))!=null?a:n[0],d=n.indexOf(o),u=Math.max(0,d);r==="ArrowDown"?u++:r==="ArrowUp"?u--:e.key==="Home"?u=0:e.key==="End"&&(u=n.length-1),u<0&&(u=n.length-1),u>n.length-1&&(u=0),U(this,zi,Lr).call(this,n[u]),n[u].focus()}};Ue=new WeakMap;ot=new WeakMap;Ke=new WeakMap;Tr=new WeakMap;Yi=new WeakMap;wt=new WeakMap;Xi=new WeakMap;Bn=new WeakSet;_l=function(t){let e=t.target;for(let i of e.assignedNodes({flatten:!0}))i.nodeType===3&&i.textContent.trim()===""&&i.remove();["header","title"].includes(e.name)&&U(this,Sr,es).call(this),e.name||R(this,Ir).call(this)};Sr=new WeakSet;es=function(){let t=this.shadowRoot.querySelector('slot[name="header"]'),e=this.shadowRoot.querySelector('slot[name="title"]');t.hidden=e.assignedNodes().length===0&&t.assignedNodes().length===0};Ir=new WeakMap;yr=new WeakSet;Vn=function(){var t;let e=this.shadowRoot.querySelector("#layout-row"),i=(t=getComputedStyle(this).getPropertyValue("--media-menu-layout"))==null?void 0:t.trim();e.setAttribute("media",i==="row"?"":"width:0")};Kn=new WeakSet;bl=function(t){pe(this,Ke,t.relatedTarget),te(this,t.relatedTarget)||(this.hidden=!this.hidden)};Gn=new WeakSet;Al=function(){var t;(t=R(this,Ke))==null||t.setAttribute("aria-expanded","true"),this.addEventListener("transitionend",()=>this.focus(),{once:!0}),Fe(Ji(this),R(this,ai)),Fe(this,R(this,ri))};qn=new WeakSet;Tl=function(){var t;(t=R(this,Ke))==null||t.setAttribute("aria-expanded","false"),We(Ji(this),R(this,ai)),We(this,R(this,ri))};ai=new WeakMap;ri=new WeakMap;ni=new WeakSet;Zi=function(t){if(this.hasAttribute("mediacontroller")&&!this.anchor||this.hidden||!this.anchorElement)return;let{x:e,y:i}=fl({anchor:this.anchorElement,floating:this,placement:"top-start"});t??(t=this.offsetWidth);let r=Ji(this).getBoundingClientRect(),n=r.width-e-t,o=r.height-i-this.offsetHeight,{style:d}=R(this,Xi);d.setProperty("position","absolute"),d.setProperty("right",`${Math.max(0,n)}px`),d.setProperty("--_menu-bottom",`${o}px`);let u=getComputedStyle(this),S=d.getPropertyValue("--_menu-bottom")===u.bottom?o:parseFloat(u.bottom),T=r.height-S-parseFloat(u.marginBottom);this.style.setProperty("--_menu-max-height",`${T}px`)};wr=new WeakSet;ts=function(t){let e=this.querySelector('[role="menuitem"][aria-haspopup][aria-expanded="true"]'),i=e?.querySelector('[role="menu"]'),{style:a}=R(this,Xi);if(t||a.setProperty("--media-menu-transition-in","none"),i){let r=i.offsetHeight,n=Math.max(i.offsetWidth,e.offsetWidth);this.style.setProperty("min-width",`${n}px`),this.style.setProperty("min-height",`${r}px`),U(this,ni,Zi).call(this,n)}else this.style.removeProperty("min-width"),this.style.removeProperty("min-height"),U(this,ni,Zi).call(this);a.removeProperty("--media-menu-transition-in")};Yn=new WeakSet;yl=function(t){var e;if(t.stopPropagation(),t.composedPath().includes(R(this,is,kl))){(e=R(this,ot))==null||e.focus(),this.hidden=!0;return}let i=U(this,Qi,Mr).call(this,t);!i||i.hasAttribute("disabled")||(U(this,zi,Lr).call(this,i),this.handleSelect(t))};is=new WeakSet;kl=function(){var t;return(t=this.shadowRoot.querySelector('slot[name="header"]').assignedElements({flatten:!0}))==null?void 0:t.find(i=>i.matches('button[part~="back"]'))};Qn=new WeakSet;Sl=function(t){if(t.target===this)return;U(this,as,Il).call(this);let e=Array.from(this.querySelectorAll('[role="menuitem"][aria-haspopup]'));for(let i of e)i.invokeTargetElement!=t.target&&t.newState=="open"&&i.getAttribute("aria-expanded")=="true"&&!i.invokeTargetElement.hidden&&i.invokeTargetElement.dispatchEvent(new st({relatedTarget:i}));for(let i of e)i.setAttribute("aria-expanded",`${!i.submenuElement.hidden}`);U(this,wr,ts).call(this,!0)};as=new WeakSet;Il=function(){let e=this.querySelector('[role="menuitem"] > [role="menu"]:not([hidden])');this.container.classList.toggle("has-expanded",!!e)};zn=new WeakSet;wl=function(t){var e;te(this,t.relatedTarget)||(R(this,wt)&&((e=R(this,ot))==null||e.focus()),R(this,Ke)&&R(this,Ke)!==t.relatedTarget&&!this.hidden&&(this.hidden=!0))};Xn=new WeakSet;Ml=function(t){var e,i,a,r,n;let{key:o,ctrlKey:d,altKey:u,metaKey:g}=t;if(!(d||u||g)&&this.keysUsed.includes(o))if(t.preventDefault(),t.stopPropagation(),o==="Tab"){if(R(this,wt)){this.hidden=!0;return}t.shiftKey?(i=(e=this.previousElementSibling)==null?void 0:e.focus)==null||i.call(e):(r=(a=this.nextElementSibling)==null?void 0:a.focus)==null||r.call(a),this.blur()}else o==="Escape"?((n=R(this,ot))==null||n.focus(),R(this,wt)&&(this.hidden=!0)):o==="Enter"||o===" "?this.handleSelect(t):this.handleMove(t)};Qi=new WeakSet;Mr=function(t){return t.composedPath().find(e=>["menuitemradio","menuitemcheckbox"].includes(e.role))};Zn=new WeakSet;Ll=function(){return this.items.find(t=>t.tabIndex===0)};zi=new WeakSet;Lr=function(t){for(let e of this.items)e.tabIndex=e===t?0:-1};kr=new WeakSet;Jn=function(t,e){let i=[...this.checkedItems];t.type==="radio"&&this.radioGroupItems.forEach(a=>a.checked=!1),e?t.checked=!t.checked:t.checked=!0,this.checkedItems.some((a,r)=>a!=i[r])&&this.dispatchEvent(new Event("change",{bubbles:!0,composed:!0}))};lt.shadowRootOptions={mode:"open"};lt.getTemplateHTML=xu;function Ou(t){return["menuitem","menuitemradio","menuitemcheckbox"].includes(t?.role)}function Ji(t){var e;return(e=t.getAttribute("bounds")?ke(t,`#${t.getAttribute("bounds")}`):Qe(t)||t.parentElement)!=null?e:t}l.customElements.get("media-chrome-menu")||l.customElements.define("media-chrome-menu",lt);function Uu(t){return`
    ${lt.getTemplateHTML(t)}
    <style>
      :host {
        --_menu-bg: rgb(20 20 30 / .8);
        background: var(--media-settings-menu-background,
            var(--media-menu-background,
              var(--media-control-background,
                var(--media-secondary-color, var(--_menu-bg)))));
        min-width: var(--media-settings-menu-min-width, 170px);
        border-radius: 2px 2px 0 0;
        overflow: hidden;
      }

      @-moz-document url-prefix() {
        :host{
          --_menu-bg: rgb(20 20 30);
        }
      }

      :host([role="menu"]) {
        
        justify-content: end;
      }

      slot:not([name]) {
        justify-content: var(--media-settings-menu-justify-content);
        flex-direction: var(--media-settings-menu-flex-direction, column);
        overflow: visible;
      }

      #container.has-expanded {
        --media-settings-menu-item-opacity: 0;
      }
    </style>
  `}var Rr=class extends lt{get anchorElement(){return this.anchor!=="auto"?super.anchorElement:Qe(this).querySelector("media-settings-menu-button")}};Rr.getTemplateHTML=Uu;l.customElements.get("media-settings-menu")||l.customElements.define("media-settings-menu",Rr);var ji=class extends X{connectedCallback(){super.connectedCallback(),this.invokeTargetElement&&this.setAttribute("aria-haspopup","menu")}get invokeTarget(){return this.getAttribute("invoketarget")}set invokeTarget(e){this.setAttribute("invoketarget",`${e}`)}get invokeTargetElement(){var e;return this.invokeTarget?(e=ct(this))==null?void 0:e.querySelector(`#${this.invokeTarget}`):null}handleClick(){var e;(e=this.invokeTargetElement)==null||e.dispatchEvent(new st({relatedTarget:this}))}};l.customElements.get("media-chrome-menu-button")||l.customElements.define("media-chrome-menu-button",ji);function Pu(){return`
    <style>
      :host([aria-expanded="true"]) slot[name=tooltip] {
        display: none;
      }
    </style>
    <slot name="icon">
      <svg aria-hidden="true" viewBox="0 0 24 24">
        <path d="M4.5 14.5a2.5 2.5 0 1 0 0-5 2.5 2.5 0 0 0 0 5Zm7.5 0a2.5 2.5 0 1 0 0-5 2.5 2.5 0 0 0 0 5Zm7.5 0a2.5 2.5 0 1 0 0-5 2.5 2.5 0 0 0 0 5Z"/>
      </svg>
    </slot>
  `}function Nu(){return A("Settings")}var ea=class extends ji{static get observedAttributes(){return[...super.observedAttributes,"target"]}connectedCallback(){super.connectedCallback(),this.setAttribute("aria-label",A("settings"))}get invokeTargetElement(){return this.invokeTarget!=null?super.invokeTargetElement:Qe(this).querySelector("media-settings-menu")}};ea.getSlotTemplateHTML=Pu;ea.getTooltipContentHTML=Nu;l.customElements.get("media-settings-menu-button")||l.customElements.define("media-settings-menu-button",ea);var ds=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},ae=(t,e,i)=>(ds(t,e,"read from private field"),i?i.call(t):e.get(t)),Ge=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},rs=(t,e,i,a)=>(ds(t,e,"write to private field"),a?a.call(t,i):e.set(t,i),i),oi=(t,e,i)=>(ds(t,e,"access private method"),i),Dr,ia,ns,Dl,xr,us,cs,Cl,Pe,si,ss,Cr,os;function Hu(t){return`
    <style>
      :host {
        transition: var(--media-menu-item-transition,
          background .15s linear,
          opacity .2s ease-in-out
        );
        outline: var(--media-menu-item-outline, 0);
        outline-offset: var(--media-menu-item-outline-offset, -1px);
        cursor: var(--media-cursor, pointer);
        display: flex;
        align-items: center;
        align-self: stretch;
        justify-self: stretch;
        white-space: nowrap;
        white-space-collapse: collapse;
        text-wrap: nowrap;
        padding: .4em .8em .4em 1em;
      }

      :host(:focus-visible) {
        box-shadow: var(--media-menu-item-focus-shadow, inset 0 0 0 2px rgb(27 127 204 / .9));
        outline: var(--media-menu-item-hover-outline, 0);
        outline-offset: var(--media-menu-item-hover-outline-offset,  var(--media-menu-item-outline-offset, -1px));
      }

      :host(:hover) {
        cursor: var(--media-cursor, pointer);
        background: var(--media-menu-item-hover-background, rgb(92 92 102 / .5));
        outline: var(--media-menu-item-hover-outline);
        outline-offset: var(--media-menu-item-hover-outline-offset,  var(--media-menu-item-outline-offset, -1px));
      }

      :host([aria-checked="true"]) {
        background: var(--media-menu-item-checked-background);
      }

      :host([hidden]) {
        display: none;
      }

      :host([disabled]) {
        pointer-events: none;
        color: rgba(255, 255, 255, .3);
      }

      slot:not([name]) {
        width: 100%;
      }

      slot:not([name="submenu"]) {
        display: inline-flex;
        align-items: center;
        transition: inherit;
        opacity: var(--media-menu-item-opacity, 1);
      }

      slot[name="description"] {
        justify-content: end;
      }

      slot[name="description"] > span {
        display: inline-block;
        margin-inline: 1em .2em;
        max-width: var(--media-menu-item-description-max-width, 100px);
        text-overflow: ellipsis;
        overflow: hidden;
        font-size: .8em;
        font-weight: 400;
        text-align: right;
        position: relative;
        top: .04em;
      }

      slot[name="checked-indicator"] {
        display: none;
      }

      :host(:is([role="menuitemradio"],[role="menuitemcheckbox"])) slot[name="checked-indicator"] {
        display: var(--media-menu-item-checked-indicator-display, inline-block);
      }

      
      svg, img, ::slotted(svg), ::slotted(img) {
        height: var(--media-menu-item-icon-height, var(--media-control-height, 24px));
        fill: var(--media-icon-color, var(--media-primary-color, rgb(238 238 238)));
        display: block;
      }

      
      [part~="indicator"],
      ::slotted([part~="indicator"]) {
        fill: var(--media-menu-item-indicator-fill,
          var(--media-icon-color, var(--media-primary-color, rgb(238 238 238))));
        height: var(--media-menu-item-indicator-height, 1.25em);
        margin-right: .5ch;
      }

      [part~="checked-indicator"] {
        visibility: hidden;
      }

      :host([aria-checked="true"]) [part~="checked-indicator"] {
        visibility: visible;
      }
    </style>
    <slot name="checked-indicator">
      <svg aria-hidden="true" viewBox="0 1 24 24" part="checked-indicator indicator">
        <path d="m10 15.17 9.193-9.191 1.414 1.414-10.606 10.606-6.364-6.364 1.414-1.414 4.95 4.95Z"/>
      </svg>
    </slot>
    <slot name="prefix"></slot>
    <slot></slot>
    <slot name="description"></slot>
    <slot name="suffix">
      ${this.getSuffixSlotInnerHTML(t)}
    </slot>
    <slot name="submenu"></slot>
  `}function Fu(t){return""}var ve={TYPE:"type",VALUE:"value",CHECKED:"checked",DISABLED:"disabled"},qe=class extends l.HTMLElement{constructor(){if(super(),Ge(this,ns),Ge(this,xr),Ge(this,cs),Ge(this,Cr),Ge(this,Dr,!1),Ge(this,ia,void 0),Ge(this,Pe,()=>{var e,i;this.submenuElement.items&&this.setAttribute("submenusize",`${this.submenuElement.items.length}`);let a=this.shadowRoot.querySelector('slot[name="description"]'),r=(e=this.submenuElement.checkedItems)==null?void 0:e[0],n=(i=r?.dataset.description)!=null?i:r?.text,o=N.createElement("span");o.textContent=n??"",a.replaceChildren(o)}),Ge(this,si,e=>{let{key:i}=e;if(!this.keysUsed.includes(i)){this.removeEventListener("keyup",ae(this,si));return}this.handleClick(e)}),Ge(this,ss,e=>{let{metaKey:i,altKey:a,key:r}=e;if(i||a||!this.keysUsed.includes(r)){this.removeEventListener("keyup",ae(this,si));return}this.addEventListener("keyup",ae(this,si),{once:!0})}),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=W(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(e)}}static get observedAttributes(){return[ve.TYPE,ve.DISABLED,ve.CHECKED,ve.VALUE]}enable(){this.hasAttribute("tabindex")||this.setAttribute("tabindex","-1"),ta(this)&&!this.hasAttribute("aria-checked")&&this.setAttribute("aria-checked","false"),this.addEventListener("click",this),this.addEventListener("keydown",this)}disable(){this.removeAttribute("tabindex"),this.removeEventListener("click",this),this.removeEventListener("keydown",this),this.removeEventListener("keyup",this)}handleEvent(e){switch(e.type){case"slotchange":oi(this,ns,Dl).call(this,e);break;case"click":this.handleClick(e);break;case"keydown":ae(this,ss).call(this,e);break;case"keyup":ae(this,si).call(this,e);break}}attributeChangedCallback(e,i,a){e===ve.CHECKED&&ta(this)&&!ae(this,Dr)?this.setAttribute("aria-checked",a!=null?"true":"false"):e===ve.TYPE&&a!==i?this.role="menuitem"+a:e===ve.DISABLED&&a!==i&&(a==null?this.enable():this.disable())}connectedCallback(){this.hasAttribute(ve.DISABLED)||this.enable(),this.role="menuitem"+this.type,rs(this,ia,ls(this,this.parentNode)),oi(this,Cr,os).call(this),this.submenuElement&&oi(this,xr,us).call(this),this.shadowRoot.addEventListener("slotchange",this)}disconnectedCallback(){this.disable(),oi(this,Cr,os).call(this),rs(this,ia,null),this.shadowRoot.removeEventListener("slotchange",this)}get invokeTarget(){return this.getAttribute("invoketarget")}set invokeTarget(e){this.setAttribute("invoketarget",`${e}`)}get invokeTargetElement(){var e;return this.invokeTarget?(e=ct(this))==null?void 0:e.querySelector(`#${this.invokeTarget}`):this.submenuElement}get submenuElement(){return this.shadowRoot.querySelector('slot[name="submenu"]').assignedElements({flatten:!0})[0]}get type(){var e;return(e=this.getAttribute(ve.TYPE))!=null?e:""}set type(e){this.setAttribute(ve.TYPE,`${e}`)}get value(){var e;return(e=this.getAttribute(ve.VALUE))!=null?e:this.text}set value(e){this.setAttribute(ve.VALUE,e)}get text(){var e;return((e=this.textContent)!=null?e:"").trim()}get checked(){if(ta(this))return this.getAttribute("aria-checked")==="true"}set checked(e){ta(this)&&(rs(this,Dr,!0),this.setAttribute("aria-checked",e?"true":"false"),e?this.part.add("checked"):this.part.remove("checked"))}handleClick(e){ta(this)||this.invokeTargetElement&&te(this,e.target)&&this.invokeTargetElement.dispatchEvent(new st({relatedTarget:this}))}get keysUsed(){return["Enter"," "]}};Dr=new WeakMap;ia=new WeakMap;ns=new WeakSet;Dl=function(t){let e=t.target;if(!e?.name)for(let a of e.assignedNodes({flatten:!0}))a instanceof Text&&a.textContent.trim()===""&&a.remove();e.name==="submenu"&&(this.submenuElement?oi(this,xr,us).call(this):oi(this,cs,Cl).call(this))};xr=new WeakSet;us=async function(){this.setAttribute("aria-haspopup","menu"),this.setAttribute("aria-expanded",`${!this.submenuElement.hidden}`),this.submenuElement.addEventListener("change",ae(this,Pe)),this.submenuElement.addEventListener("addmenuitem",ae(this,Pe)),this.submenuElement.addEventListener("removemenuitem",ae(this,Pe)),ae(this,Pe).call(this)};cs=new WeakSet;Cl=function(){this.removeAttribute("aria-haspopup"),this.removeAttribute("aria-expanded"),this.submenuElement.removeEventListener("change",ae(this,Pe)),this.submenuElement.removeEventListener("addmenuitem",ae(this,Pe)),this.submenuElement.removeEventListener("removemenuitem",ae(this,Pe)),ae(this,Pe).call(this)};Pe=new WeakMap;si=new WeakMap;ss=new WeakMap;Cr=new WeakSet;os=function(){var t;let e=(t=ae(this,ia))==null?void 0:t.radioGroupItems;if(!e)return;let i=e.filter(a=>a.getAttribute("aria-checked")==="true").pop();i||(i=e[0]);for(let a of e)a.setAttribute("aria-checked","false");i?.setAttribute("aria-checked","true")};qe.shadowRootOptions={mode:"open"};qe.getTemplateHTML=Hu;qe.getSuffixSlotInnerHTML=Fu;function ta(t){return t.type==="radio"||t.type==="checkbox"}function ls(t,e){if(!t)return null;let{host:i}=t.getRootNode();return!e&&i?ls(t,i):e?.items?e:ls(e,e?.parentNode)}l.customElements.get("media-chrome-menu-item")||l.customElements.define("media-chrome-menu-item",qe);function Wu(t){return`
    ${qe.getTemplateHTML.call(this,t)}
    <style>
      slot:not([name="submenu"]) {
        opacity: var(--media-settings-menu-item-opacity, var(--media-menu-item-opacity));
      }

      :host([aria-expanded="true"]:hover) {
        background: transparent;
      }
    </style>
  `}function $u(t){return`
    <svg aria-hidden="true" viewBox="0 0 20 24">
      <path d="m8.12 17.585-.742-.669 4.2-4.665-4.2-4.666.743-.669 4.803 5.335-4.803 5.334Z"/>
    </svg>
  `}var li=class extends qe{};li.shadowRootOptions={mode:"open"};li.getTemplateHTML=Wu;li.getSuffixSlotInnerHTML=$u;l.customElements.get("media-settings-menu-item")||l.customElements.define("media-settings-menu-item",li);var aa,xl="";function Bu(t,e){let{duration:i}=t,a=Number.isFinite(i)?e.filter(({start_s:n})=>n<i):[],r=JSON.stringify([a,i]);if(!(r===xl||!aa&&a.length===0)){xl=r,aa??=t.addTextTrack("chapters");for(let n of Array.from(aa.cues??[]))aa.removeCue(n);for(let[n,{start_s:o,title:d}]of a.entries())aa.addCue(new VTTCue(o,a[n+1]?.start_s??i,d.replaceAll("&","&amp;").replaceAll("<","&lt;")));setTimeout(()=>t.textTracks.dispatchEvent(new Event("change")))}}var di=t=>document.getElementById(t);function Ol(t,e){t.textContent!==e&&(t.textContent=e)}var Ul=new Map;function Pl(t,{choices:e,value:i,pick:a}){let r=JSON.stringify(e);if(Ul.get(t)!==r){Ul.set(t,r);for(let n of t.querySelectorAll("media-chrome-menu-item"))n.remove();for(let n of e){let o=Rl({type:"radio",text:n.label,value:n.value,checked:!1});o.toggleAttribute("disabled",!!n.disabled),t.append(o)}}for(let n of t.items)n.checked!==(n.value===i)&&(n.checked=n.value===i);t.onchange=()=>a(t.value)}function Vu(t){for(let[e,i]of Object.entries(t??{})){let a=di(`${e}-row`);a.slot=i.choices.length<2?"unused":"",Ol(a.querySelector("[slot=description]"),i.summary??i.choices.find(({value:r})=>r===i.value)?.label??""),Pl(di(`${e}-menu`),i)}di("captions").hidden=!t||t.subtitles.choices.length<2,t&&(di("captions").classList.toggle("on",t.subtitles.value!=="-1"),Pl(di("captions-menu"),t.subtitles))}export{Bu as markChapters,Vu as showMenus};
