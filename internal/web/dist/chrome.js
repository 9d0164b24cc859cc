/*! Includes the work of others: see licenses.txt beside this file. */
var Pl=/<\/?(slot|div)( (name|id|part)="[\w-]+")*>/g;window.trustedTypes?.createPolicy("default",{createHTML:(t,e,i)=>/^(ShadowRoot|DOMParser) /.test(i)||!t.replace(Pl,"").includes("<")?t:null});var tr=class{addEventListener(){}removeEventListener(){}dispatchEvent(){return!0}},ir=class extends tr{},rr=class extends ir{constructor(){super(...arguments),this.role=null}},Rn=class{observe(){}unobserve(){}disconnect(){}},xs={createElement:function(){return new mi.HTMLElement},createElementNS:function(){return new mi.HTMLElement},addEventListener(){},removeEventListener(){},dispatchEvent(t){return!1}},mi={ResizeObserver:Rn,document:xs,Node:ir,Element:rr,HTMLElement:class extends rr{constructor(){super(...arguments),this.innerHTML=""}get content(){return new mi.DocumentFragment}},DocumentFragment:class extends tr{},customElements:{get:function(){},define:function(){},whenDefined:function(){}},localStorage:{getItem(t){return null},setItem(t,e){},removeItem(t){}},CustomEvent:function(){},getComputedStyle:function(){},navigator:{languages:[],get userAgent(){return""}},matchMedia(t){return{matches:!1,media:t}},DOMParser:class{parseFromString(e,i){return{body:{textContent:e}}}}},Cs="global"in globalThis&&globalThis?.global===globalThis||typeof window>"u"||typeof window.customElements>"u",Os=Object.keys(mi).every(t=>t in globalThis),l=Cs&&!Os?mi:globalThis,P=Cs&&!Os?xs:globalThis.document;var m={MEDIA_PLAY_REQUEST:"mediaplayrequest",MEDIA_PAUSE_REQUEST:"mediapauserequest",MEDIA_MUTE_REQUEST:"mediamuterequest",MEDIA_UNMUTE_REQUEST:"mediaunmuterequest",MEDIA_LOOP_REQUEST:"medialooprequest",MEDIA_VOLUME_REQUEST:"mediavolumerequest",MEDIA_SEEK_REQUEST:"mediaseekrequest",MEDIA_AIRPLAY_REQUEST:"mediaairplayrequest",MEDIA_ENTER_FULLSCREEN_REQUEST:"mediaenterfullscreenrequest",MEDIA_EXIT_FULLSCREEN_REQUEST:"mediaexitfullscreenrequest",MEDIA_PREVIEW_REQUEST:"mediapreviewrequest",MEDIA_ENTER_PIP_REQUEST:"mediaenterpiprequest",MEDIA_EXIT_PIP_REQUEST:"mediaexitpiprequest",MEDIA_ENTER_CAST_REQUEST:"mediaentercastrequest",MEDIA_EXIT_CAST_REQUEST:"mediaexitcastrequest",MEDIA_SHOW_TEXT_TRACKS_REQUEST:"mediashowtexttracksrequest",MEDIA_HIDE_TEXT_TRACKS_REQUEST:"mediahidetexttracksrequest",MEDIA_SHOW_SUBTITLES_REQUEST:"mediashowsubtitlesrequest",MEDIA_DISABLE_SUBTITLES_REQUEST:"mediadisablesubtitlesrequest",MEDIA_TOGGLE_SUBTITLES_REQUEST:"mediatogglesubtitlesrequest",MEDIA_PLAYBACK_RATE_REQUEST:"mediaplaybackraterequest",MEDIA_RENDITION_REQUEST:"mediarenditionrequest",MEDIA_AUDIO_TRACK_REQUEST:"mediaaudiotrackrequest",MEDIA_SEEK_TO_LIVE_REQUEST:"mediaseektoliverequest",REGISTER_MEDIA_STATE_RECEIVER:"registermediastatereceiver",UNREGISTER_MEDIA_STATE_RECEIVER:"unregistermediastatereceiver"},M={MEDIA_CHROME_ATTRIBUTES:"mediachromeattributes",MEDIA_CONTROLLER:"mediacontroller"},Dn={MEDIA_AIRPLAY_UNAVAILABLE:"mediaAirplayUnavailable",MEDIA_AUDIO_TRACK_ENABLED:"mediaAudioTrackEnabled",MEDIA_AUDIO_TRACK_LIST:"mediaAudioTrackList",MEDIA_AUDIO_TRACK_UNAVAILABLE:"mediaAudioTrackUnavailable",MEDIA_BUFFERED:"mediaBuffered",MEDIA_CAST_UNAVAILABLE:"mediaCastUnavailable",MEDIA_CHAPTERS_CUES:"mediaChaptersCues",MEDIA_CURRENT_TIME:"mediaCurrentTime",MEDIA_DURATION:"mediaDuration",MEDIA_ENDED:"mediaEnded",MEDIA_ERROR:"mediaError",MEDIA_ERROR_CODE:"mediaErrorCode",MEDIA_ERROR_MESSAGE:"mediaErrorMessage",MEDIA_FULLSCREEN_UNAVAILABLE:"mediaFullscreenUnavailable",MEDIA_HAS_PLAYED:"mediaHasPlayed",MEDIA_HEIGHT:"mediaHeight",MEDIA_IS_AIRPLAYING:"mediaIsAirplaying",MEDIA_IS_CASTING:"mediaIsCasting",MEDIA_IS_FULLSCREEN:"mediaIsFullscreen",MEDIA_IS_PIP:"mediaIsPip",MEDIA_LOADING:"mediaLoading",MEDIA_MUTED:"mediaMuted",MEDIA_LOOP:"mediaLoop",MEDIA_PAUSED:"mediaPaused",MEDIA_PIP_UNAVAILABLE:"mediaPipUnavailable",MEDIA_PLAYBACK_RATE:"mediaPlaybackRate",MEDIA_PREVIEW_CHAPTER:"mediaPreviewChapter",MEDIA_PREVIEW_COORDS:"mediaPreviewCoords",MEDIA_PREVIEW_IMAGE:"mediaPreviewImage",MEDIA_PREVIEW_TIME:"mediaPreviewTime",MEDIA_RENDITION_LIST:"mediaRenditionList",MEDIA_RENDITION_SELECTED:"mediaRenditionSelected",MEDIA_RENDITION_UNAVAILABLE:"mediaRenditionUnavailable",MEDIA_SEEKABLE:"mediaSeekable",MEDIA_STREAM_TYPE:"mediaStreamType",MEDIA_SUBTITLES_LIST:"mediaSubtitlesList",MEDIA_SUBTITLES_SHOWING:"mediaSubtitlesShowing",MEDIA_TARGET_LIVE_WINDOW:"mediaTargetLiveWindow",MEDIA_TIME_IS_LIVE:"mediaTimeIsLive",MEDIA_VOLUME:"mediaVolume",MEDIA_VOLUME_LEVEL:"mediaVolumeLevel",MEDIA_VOLUME_UNAVAILABLE:"mediaVolumeUnavailable",MEDIA_LANG:"mediaLang",MEDIA_WIDTH:"mediaWidth"},Us=Object.entries(Dn),o=Us.reduce((t,[e,i])=>(t[e]=i.toLowerCase(),t),{}),Nl={USER_INACTIVE_CHANGE:"userinactivechange",BREAKPOINTS_CHANGE:"breakpointchange",BREAKPOINTS_COMPUTED:"breakpointscomputed"},ut=Us.reduce((t,[e,i])=>(t[e]=i.toLowerCase(),t),{...Nl}),$u=Object.entries(ut).reduce((t,[e,i])=>{let r=o[e];return r&&(t[i]=r),t},{userinactivechange:"userinactive"}),Ps=Object.entries(o).reduce((t,[e,i])=>{let r=ut[e];return r&&(t[i]=r),t},{userinactive:"userinactivechange"}),ne={SUBTITLES:"subtitles",CAPTIONS:"captions",DESCRIPTIONS:"descriptions",CHAPTERS:"chapters",METADATA:"metadata"},qe={DISABLED:"disabled",HIDDEN:"hidden",SHOWING:"showing"};var nr={MOUSE:"mouse",PEN:"pen",TOUCH:"touch"},ae={UNAVAILABLE:"unavailable",UNSUPPORTED:"unsupported"},oe={LIVE:"live",ON_DEMAND:"on-demand",UNKNOWN:"unknown"};var Ns={INLINE:"inline",FULLSCREEN:"fullscreen",PICTURE_IN_PICTURE:"picture-in-picture"};var Hs=new WeakMap,xn=t=>{let e=Hs.get(t);return e||Hs.set(t,e=new Set),e},Fs=new l.ResizeObserver(t=>{for(let e of t)for(let i of xn(e.target))i(e)});function He(t,e){xn(t).add(e),Fs.observe(t)}function Fe(t,e){let i=xn(t);i.delete(e),i.size||Fs.unobserve(t)}function $(t){let e={};for(let i of t)e[i.name]=i.value;return e}function Ye(t){var e;return(e=ar(t))!=null?e:ye(t,"media-controller")}function ar(t){var e;let{MEDIA_CONTROLLER:i}=M,r=t.getAttribute(i);if(r)return(e=ct(t))==null?void 0:e.getElementById(r)}var te=(t,e)=>!t||!e?!1:t?.contains(e)?!0:te(t,e.getRootNode().host),ye=(t,e)=>{if(!t)return null;let i=t.closest(e);return i||ye(t.getRootNode().host,e)};function pi(t=document){var e;let i=t?.activeElement;return i?(e=pi(i.shadowRoot))!=null?e:i:null}function ct(t){var e;let i=(e=t?.getRootNode)==null?void 0:e.call(t);return i instanceof ShadowRoot||i instanceof Document?i:null}function sr(t,{depth:e=3,checkOpacity:i=!0,checkVisibilityCSS:r=!0}={}){if(t.checkVisibility)return t.checkVisibility({checkOpacity:i,checkVisibilityCSS:r});let n=t;for(;n&&e>0;){let a=getComputedStyle(n);if(i&&a.opacity==="0"||r&&a.visibility==="hidden"||a.display==="none")return!1;n=n.parentElement,e--}return!0}function Ws(t,e,i,r){let n=r.x-i.x,a=r.y-i.y,s=n*n+a*a;if(s===0)return 0;let d=((t-i.x)*n+(e-i.y)*a)/s;return Math.max(0,Math.min(1,d))}function N(t,e){let i=Hl(t,r=>r===e);return i||vi(t,e)}function Hl(t,e){var i,r;let n;for(n of(i=t.querySelectorAll("style:not([media])"))!=null?i:[]){let a;try{a=(r=n.sheet)==null?void 0:r.cssRules}catch{continue}for(let s of a??[])if(e(s.selectorText))return s}}function vi(t,e){var i,r;let n=(i=t.querySelectorAll("style:not([media])"))!=null?i:[],a=n?.[n.length-1];if(!a?.sheet)return console.warn("Media Chrome: No style sheet found on style tag of",t),{style:{setProperty:()=>{},removeProperty:()=>"",getPropertyValue:()=>""}};let s=a?.sheet.insertRule(`${e}{}`,a.sheet.cssRules.length);return(r=a.sheet.cssRules)==null?void 0:r[s]}function J(t,e,i=Number.NaN){let r=t.getAttribute(e);return r!=null?+r:i}function j(t,e,i){let r=+i;if(i==null||Number.isNaN(r)){t.hasAttribute(e)&&t.removeAttribute(e);return}J(t,e,void 0)!==r&&t.setAttribute(e,`${r}`)}function S(t,e){return t.hasAttribute(e)}function I(t,e,i){if(i==null){t.hasAttribute(e)&&t.removeAttribute(e);return}S(t,e)!=i&&t.toggleAttribute(e,i)}function C(t,e,i=null){var r;return(r=t.getAttribute(e))!=null?r:i}function D(t,e,i){if(i==null){t.hasAttribute(e)&&t.removeAttribute(e);return}let r=`${i}`;C(t,e,void 0)!==r&&t.setAttribute(e,r)}var $s=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},fe=(t,e,i)=>($s(t,e,"read from private field"),i?i.call(t):e.get(t)),Fl=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},or=(t,e,i,r)=>($s(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),z;function Wl(t){return`
    <style>
      :host {
        display: var(--media-control-display, var(--media-gesture-receiver-display, inline-block));
        box-sizing: border-box;
      }
    </style>
  `}var Dt=class extends l.HTMLElement{constructor(){if(super(),Fl(this,z,void 0),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=$(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(e)}}static get observedAttributes(){return[M.MEDIA_CONTROLLER,o.MEDIA_PAUSED]}attributeChangedCallback(e,i,r){var n,a,s,d,u;e===M.MEDIA_CONTROLLER&&(i&&((a=(n=fe(this,z))==null?void 0:n.unassociateElement)==null||a.call(n,this),or(this,z,null)),r&&this.isConnected&&(or(this,z,(s=this.getRootNode())==null?void 0:s.getElementById(r)),(u=(d=fe(this,z))==null?void 0:d.associateElement)==null||u.call(d,this)))}connectedCallback(){var e,i;this.tabIndex=-1,this.setAttribute("aria-hidden","true"),or(this,z,$l(this)),this.getAttribute(M.MEDIA_CONTROLLER)&&((i=(e=fe(this,z))==null?void 0:e.associateElement)==null||i.call(e,this)),fe(this,z)&&(fe(this,z).addEventListener("pointerdown",this),fe(this,z).addEventListener("click",this),fe(this,z).hasAttribute("tabindex")||(fe(this,z).tabIndex=0))}disconnectedCallback(){var e,i,r,n;this.getAttribute(M.MEDIA_CONTROLLER)&&((i=(e=fe(this,z))==null?void 0:e.unassociateElement)==null||i.call(e,this)),(r=fe(this,z))==null||r.removeEventListener("pointerdown",this),(n=fe(this,z))==null||n.removeEventListener("click",this),or(this,z,null)}handleEvent(e){var i;let r=(i=e.composedPath())==null?void 0:i[0];if(["video","media-controller"].includes(r?.localName)){if(e.type==="pointerdown")this._pointerType=e.pointerType;else if(e.type==="click"){let{clientX:a,clientY:s}=e,{left:d,top:u,width:g,height:k}=this.getBoundingClientRect(),T=a-d,E=s-u;if(T<0||E<0||T>g||E>k||g===0&&k===0)return;let h=this._pointerType||"mouse";if(this._pointerType=void 0,h===nr.TOUCH){this.handleTap(e);return}else if(h===nr.MOUSE||h===nr.PEN){this.handleMouseClick(e);return}}}}get mediaPaused(){return S(this,o.MEDIA_PAUSED)}set mediaPaused(e){I(this,o.MEDIA_PAUSED,e)}handleTap(e){}handleMouseClick(e){let i=this.mediaPaused?m.MEDIA_PLAY_REQUEST:m.MEDIA_PAUSE_REQUEST;this.dispatchEvent(new l.CustomEvent(i,{composed:!0,bubbles:!0}))}};z=new WeakMap;Dt.shadowRootOptions={mode:"open"};Dt.getTemplateHTML=Wl;function $l(t){var e;let i=t.getAttribute(M.MEDIA_CONTROLLER);return i?(e=t.getRootNode())==null?void 0:e.getElementById(i):ye(t,"media-controller")}l.customElements.get("media-gesture-receiver")||l.customElements.define("media-gesture-receiver",Dt);var Cn=Dt;var Bs={"Start airplay":"Start airplay","Stop airplay":"Stop airplay",Audio:"Audio",Captions:"Captions","Enable captions":"Enable captions","Disable captions":"Disable captions","Start casting":"Start casting","Stop casting":"Stop casting","Enter fullscreen mode":"Enter fullscreen mode","Exit fullscreen mode":"Exit fullscreen mode",Mute:"Mute",Unmute:"Unmute",Loop:"Loop","Enter picture in picture mode":"Enter picture in picture mode","Exit picture in picture mode":"Exit picture in picture mode",Play:"Play",Pause:"Pause","Playback rate":"Playback rate","Playback rate {playbackRate}":"Playback rate {playbackRate}",Quality:"Quality","Seek backward":"Seek backward","Seek forward":"Seek forward",Settings:"Settings",Auto:"Auto","audio player":"audio player","video player":"video player",volume:"volume",seek:"seek","closed captions":"closed captions","current playback rate":"current playback rate","playback time":"playback time","media loading":"media loading",settings:"settings","audio tracks":"audio tracks",quality:"quality",play:"play",pause:"pause",mute:"mute",unmute:"unmute","chapter: {chapterName}":"chapter: {chapterName}",live:"live",Off:"Off","start airplay":"start airplay","stop airplay":"stop airplay","start casting":"start casting","stop casting":"stop casting","enter fullscreen mode":"enter fullscreen mode","exit fullscreen mode":"exit fullscreen mode","enter picture in picture mode":"enter picture in picture mode","exit picture in picture mode":"exit picture in picture mode","seek to live":"seek to live","playing live":"playing live","seek back {seekOffset} seconds":"seek back {seekOffset} seconds","seek forward {seekOffset} seconds":"seek forward {seekOffset} seconds","Network Error":"Network Error","Decode Error":"Decode Error","Source Not Supported":"Source Not Supported","Encryption Error":"Encryption Error","A network error caused the media download to fail.":"A network error caused the media download to fail.","A media error caused playback to be aborted. The media could be corrupt or your browser does not support this format.":"A media error caused playback to be aborted. The media could be corrupt or your browser does not support this format.","An unsupported error occurred. The server or network failed, or your browser does not support this format.":"An unsupported error occurred. The server or network failed, or your browser does not support this format.","The media is encrypted and there are no keys to decrypt it.":"The media is encrypted and there are no keys to decrypt it.",hour:"hour",hours:"hours",minute:"minute",minutes:"minutes",second:"second",seconds:"seconds","{time} remaining":"{time} remaining","{currentTime} of {totalTime}":"{currentTime} of {totalTime}","video not loaded, unknown time.":"video not loaded, unknown time."};var Vs,Ei={en:Bs},xt=((Vs=globalThis.navigator)==null?void 0:Vs.language)||"en",Ks=t=>{xt=t};var Bl=t=>{var e,i,r;let[n]=xt.split("-");return((e=Ei[xt])==null?void 0:e[t])||((i=Ei[n])==null?void 0:i[t])||((r=Ei.en)==null?void 0:r[t])||t},Gs=()=>{let[t]=xt.split("-");return Ei[xt]?xt:Ei[t]?t:"en"},A=(t,e={})=>Bl(t).replace(/\{(\w+)\}/g,(i,r)=>r in e?String(e[r]):`{${r}}`);var Nn=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},B=(t,e,i)=>(Nn(t,e,"read from private field"),i?i.call(t):e.get(t)),ie=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},ge=(t,e,i,r)=>(Nn(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),_e=(t,e,i)=>(Nn(t,e,"access private method"),i),fi,ur,Ct,Pt,Ut,On,Ot,lr,Un,qs,Pn,Ys,gi,cr,hr,Hn,Nt,_i,Qe,dr,f={AUDIO:"audio",AUTOHIDE:"autohide",BREAKPOINTS:"breakpoints",GESTURES_DISABLED:"gesturesdisabled",KEYBOARD_CONTROL:"keyboardcontrol",NO_AUTOHIDE:"noautohide",USER_INACTIVE:"userinactive",AUTOHIDE_OVER_CONTROLS:"autohideovercontrols"};function Vl(t){return`
    <style>
      
      :host([${o.MEDIA_IS_FULLSCREEN}]) ::slotted([slot=media]) {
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

      
      :host([${f.USER_INACTIVE}]:not([${o.MEDIA_PAUSED}]):not([${o.MEDIA_IS_AIRPLAYING}]):not([${o.MEDIA_IS_CASTING}]):not([${f.AUDIO}])) ::slotted(:not([slot=media]):not([slot=poster]):not([${f.NO_AUTOHIDE}]):not([role=dialog])) {
        opacity: 0;
        transition: var(--media-control-transition-out, opacity 1s);
      }

      :host([${f.USER_INACTIVE}]:not([${f.NO_AUTOHIDE}]):not([${o.MEDIA_PAUSED}]):not([${o.MEDIA_IS_CASTING}]):not([${f.AUDIO}])) ::slotted([slot=media]) {
        cursor: none;
      }

      :host([${f.USER_INACTIVE}][${f.AUTOHIDE_OVER_CONTROLS}]:not([${f.NO_AUTOHIDE}]):not([${o.MEDIA_PAUSED}]):not([${o.MEDIA_IS_CASTING}]):not([${f.AUDIO}])) * {
        --media-cursor: none;
        cursor: none;
      }


      ::slotted(media-control-bar)  {
        align-self: stretch;
      }

      
      
      :host(:not([${f.AUDIO}])[${o.MEDIA_HAS_PLAYED}]) slot[name=poster],
      :host(:not([${f.AUDIO}])[${o.MEDIA_STREAM_TYPE}="${oe.ON_DEMAND}"][${o.MEDIA_CURRENT_TIME}]:not([${o.MEDIA_CURRENT_TIME}="0"])) slot[name=poster] {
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
        <template shadowrootmode="${Cn.shadowRootOptions.mode}">
          ${Cn.getTemplateHTML({})}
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
  `}var Kl=Object.values(o),Gl="sm:384 md:576 lg:768 xl:960";function ql(t){Qs(t.target,t.contentRect.width)}function Qs(t,e){var i;if(!t.isConnected)return;let r=(i=t.getAttribute(f.BREAKPOINTS))!=null?i:Gl,n=Yl(r),a=Ql(n,e),s=!1;if(Object.keys(n).forEach(d=>{if(a.includes(d)){t.hasAttribute(`breakpoint${d}`)||(t.setAttribute(`breakpoint${d}`,""),s=!0);return}t.hasAttribute(`breakpoint${d}`)&&(t.removeAttribute(`breakpoint${d}`),s=!0)}),s){let d=new CustomEvent(ut.BREAKPOINTS_CHANGE,{detail:a});t.dispatchEvent(d)}t.breakpointsComputed||(t.breakpointsComputed=!0,t.dispatchEvent(new CustomEvent(ut.BREAKPOINTS_COMPUTED,{bubbles:!0,composed:!0})))}function Yl(t){let e=t.split(/\s+/);return Object.fromEntries(e.map(i=>i.split(":")))}function Ql(t,e){return Object.keys(t).filter(i=>e>=parseInt(t[i]))}var ht=class extends l.HTMLElement{constructor(){if(super(),ie(this,Un),ie(this,Pn),ie(this,gi),ie(this,hr),ie(this,Nt),ie(this,fi,void 0),ie(this,ur,0),ie(this,Ct,null),ie(this,Pt,null),ie(this,Ut,void 0),this.breakpointsComputed=!1,ie(this,On,e=>{let i=this.media;for(let r of e){if(r.type!=="childList")continue;let n=r.removedNodes;for(let a of n){if(a.slot!="media"||r.target!=this)continue;let s=r.previousSibling&&r.previousSibling.previousElementSibling;if(!s||!i)this.mediaUnsetCallback(a);else{let d=s.slot!=="media";for(;(s=s.previousSibling)!==null;)s.slot=="media"&&(d=!1);d&&this.mediaUnsetCallback(a)}}if(i)for(let a of r.addedNodes)a===i&&this.handleMediaUpdated(i)}}),ie(this,Ot,!1),ie(this,lr,e=>{B(this,Ot)||(setTimeout(()=>{ql(e),ge(this,Ot,!1)},0),ge(this,Ot,!0))}),ie(this,Qe,void 0),ie(this,dr,()=>{if(!B(this,Qe).assignedElements({flatten:!0}).length){B(this,Ct)&&this.mediaUnsetCallback(B(this,Ct));return}this.handleMediaUpdated(this.media)}),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=$(this.attributes),i=this.constructor.getTemplateHTML(e);this.shadowRoot.setHTMLUnsafe?this.shadowRoot.setHTMLUnsafe(i):this.shadowRoot.innerHTML=i}ge(this,fi,new MutationObserver(B(this,On)))}static get observedAttributes(){return[f.AUTOHIDE,f.GESTURES_DISABLED].concat(Kl).filter(e=>![o.MEDIA_RENDITION_LIST,o.MEDIA_AUDIO_TRACK_LIST,o.MEDIA_CHAPTERS_CUES,o.MEDIA_WIDTH,o.MEDIA_HEIGHT,o.MEDIA_ERROR,o.MEDIA_ERROR_MESSAGE].includes(e))}attributeChangedCallback(e,i,r){e.toLowerCase()==f.AUTOHIDE&&(this.autohide=r)}get media(){let e=this.querySelector(":scope > [slot=media]");return e?.nodeName=="SLOT"&&(e=e.assignedElements({flatten:!0})[0]),e}async handleMediaUpdated(e){e&&(ge(this,Ct,e),e.localName.includes("-")&&await l.customElements.whenDefined(e.localName),this.mediaSetCallback(e))}connectedCallback(){var e;B(this,fi).observe(this,{childList:!0,subtree:!0}),He(this,B(this,lr));let r=this.getAttribute(f.AUDIO)!=null?A("audio player"):A("video player");this.setAttribute("role","region"),this.setAttribute("aria-label",r),this.handleMediaUpdated(this.media),this.setAttribute(f.USER_INACTIVE,""),Qs(this,this.getBoundingClientRect().width);let n=this.querySelector(":scope > slot[slot=media]");n&&(ge(this,Qe,n),B(this,Qe).addEventListener("slotchange",B(this,dr))),this.addEventListener("pointerdown",this),this.addEventListener("pointermove",this),this.addEventListener("pointerup",this),this.addEventListener("mouseleave",this),this.addEventListener("keyup",this),(e=l.window)==null||e.addEventListener("mouseup",this)}disconnectedCallback(){var e;Fe(this,B(this,lr)),clearTimeout(B(this,Pt)),B(this,fi).disconnect(),this.media&&this.mediaUnsetCallback(this.media),(e=l.window)==null||e.removeEventListener("mouseup",this),this.removeEventListener("pointerdown",this),this.removeEventListener("pointermove",this),this.removeEventListener("pointerup",this),this.removeEventListener("mouseleave",this),this.removeEventListener("keyup",this),B(this,Qe)&&(B(this,Qe).removeEventListener("slotchange",B(this,dr)),ge(this,Qe,null)),ge(this,Ot,!1)}mediaSetCallback(e){}mediaUnsetCallback(e){ge(this,Ct,null)}handleEvent(e){switch(e.type){case"pointerdown":ge(this,ur,e.timeStamp);break;case"pointermove":_e(this,Un,qs).call(this,e);break;case"pointerup":_e(this,Pn,Ys).call(this,e);break;case"mouseleave":_e(this,gi,cr).call(this);break;case"mouseup":this.removeAttribute(f.KEYBOARD_CONTROL);break;case"keyup":_e(this,Nt,_i).call(this),this.setAttribute(f.KEYBOARD_CONTROL,"");break}}set autohide(e){let i=Number(e);ge(this,Ut,isNaN(i)?0:i)}get autohide(){return(B(this,Ut)===void 0?2:B(this,Ut)).toString()}get breakpoints(){return C(this,f.BREAKPOINTS)}set breakpoints(e){D(this,f.BREAKPOINTS,e)}get audio(){return S(this,f.AUDIO)}set audio(e){I(this,f.AUDIO,e)}get gesturesDisabled(){return S(this,f.GESTURES_DISABLED)}set gesturesDisabled(e){I(this,f.GESTURES_DISABLED,e)}get keyboardControl(){return S(this,f.KEYBOARD_CONTROL)}set keyboardControl(e){I(this,f.KEYBOARD_CONTROL,e)}get noAutohide(){return S(this,f.NO_AUTOHIDE)}set noAutohide(e){I(this,f.NO_AUTOHIDE,e)}get autohideOverControls(){return S(this,f.AUTOHIDE_OVER_CONTROLS)}set autohideOverControls(e){I(this,f.AUTOHIDE_OVER_CONTROLS,e)}get userInteractive(){return S(this,f.USER_INACTIVE)}set userInteractive(e){I(this,f.USER_INACTIVE,e)}};fi=new WeakMap;ur=new WeakMap;Ct=new WeakMap;Pt=new WeakMap;Ut=new WeakMap;On=new WeakMap;Ot=new WeakMap;lr=new WeakMap;Un=new WeakSet;qs=function(t){if(t.pointerType!=="mouse"&&t.timeStamp-B(this,ur)<250)return;_e(this,hr,Hn).call(this),clearTimeout(B(this,Pt));let e=this.hasAttribute(f.AUTOHIDE_OVER_CONTROLS);([this,this.media].includes(t.target)||e)&&_e(this,Nt,_i).call(this)};Pn=new WeakSet;Ys=function(t){if(t.pointerType==="touch"){let e=!this.hasAttribute(f.USER_INACTIVE);[this,this.media].includes(t.target)&&e?_e(this,gi,cr).call(this):_e(this,Nt,_i).call(this)}else t.composedPath().some(e=>["media-play-button","media-fullscreen-button"].includes(e?.localName))&&_e(this,Nt,_i).call(this)};gi=new WeakSet;cr=function(){if(B(this,Ut)<0||this.hasAttribute(f.USER_INACTIVE))return;this.setAttribute(f.USER_INACTIVE,"");let t=new l.CustomEvent(ut.USER_INACTIVE_CHANGE,{composed:!0,bubbles:!0,detail:!0});this.dispatchEvent(t)};hr=new WeakSet;Hn=function(){if(!this.hasAttribute(f.USER_INACTIVE))return;this.removeAttribute(f.USER_INACTIVE);let t=new l.CustomEvent(ut.USER_INACTIVE_CHANGE,{composed:!0,bubbles:!0,detail:!1});this.dispatchEvent(t)};Nt=new WeakSet;_i=function(){_e(this,hr,Hn).call(this),clearTimeout(B(this,Pt));let t=parseInt(this.autohide);t<0||ge(this,Pt,setTimeout(()=>{_e(this,gi,cr).call(this)},t*1e3))};Qe=new WeakMap;dr=new WeakMap;ht.shadowRootOptions={mode:"open"};ht.getTemplateHTML=Vl;l.customElements.get("media-container")||l.customElements.define("media-container",ht);var Gn=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},pt=(t,e,i)=>(Gn(t,e,"read from private field"),i?i.call(t):e.get(t)),We=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},qn=(t,e,i,r)=>(Gn(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),mt=(t,e,i)=>(Gn(t,e,"access private method"),i),pr,Ti,vt,mr,Fn,Wn,zs,$n,Xs,Bn,Zs,Vn,Js,Kn,js;function zl(t){return`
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
  `}function Xl(t){return`
    <slot id="content"></slot>
  `}var bi={OPEN:"open",ANCHOR:"anchor"},ze=class extends l.HTMLElement{constructor(){super(),We(this,mr),We(this,Wn),We(this,$n),We(this,Bn),We(this,Vn),We(this,Kn),We(this,pr,!1),We(this,Ti,null),We(this,vt,null)}static get observedAttributes(){return[bi.OPEN,bi.ANCHOR]}get open(){return S(this,bi.OPEN)}set open(e){I(this,bi.OPEN,e)}handleEvent(e){switch(e.type){case"invoke":mt(this,Bn,Zs).call(this,e);break;case"focusout":mt(this,Vn,Js).call(this,e);break;case"keydown":mt(this,Kn,js).call(this,e);break}}connectedCallback(){mt(this,mr,Fn).call(this),this.role||(this.role="dialog"),this.addEventListener("invoke",this),this.addEventListener("focusout",this),this.addEventListener("keydown",this)}disconnectedCallback(){this.removeEventListener("invoke",this),this.removeEventListener("focusout",this),this.removeEventListener("keydown",this)}attributeChangedCallback(e,i,r){mt(this,mr,Fn).call(this),e===bi.OPEN&&r!==i&&(this.open?mt(this,Wn,zs).call(this):mt(this,$n,Xs).call(this))}focus(){qn(this,Ti,pi());let e=!this.dispatchEvent(new Event("focus",{composed:!0,cancelable:!0})),i=!this.dispatchEvent(new Event("focusin",{composed:!0,bubbles:!0,cancelable:!0}));if(e||i)return;let r=this.querySelector('[autofocus], [tabindex]:not([tabindex="-1"]), [role="menu"]');r?.focus()}get keysUsed(){return["Escape","Tab"]}};pr=new WeakMap;Ti=new WeakMap;vt=new WeakMap;mr=new WeakSet;Fn=function(){if(!pt(this,pr)&&(qn(this,pr,!0),!this.shadowRoot)){this.attachShadow(this.constructor.shadowRootOptions);let t=$(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(t),queueMicrotask(()=>{let{style:e}=N(this.shadowRoot,":host");e.setProperty("transition","display .15s, visibility .15s, opacity .15s ease-in, transform .15s ease-in")})}};Wn=new WeakSet;zs=function(){var t;(t=pt(this,vt))==null||t.setAttribute("aria-expanded","true"),this.dispatchEvent(new Event("open",{composed:!0,bubbles:!0})),this.addEventListener("transitionend",()=>this.focus(),{once:!0})};$n=new WeakSet;Xs=function(){var t;(t=pt(this,vt))==null||t.setAttribute("aria-expanded","false"),this.dispatchEvent(new Event("close",{composed:!0,bubbles:!0}))};Bn=new WeakSet;Zs=function(t){qn(this,vt,t.relatedTarget),te(this,t.relatedTarget)||(this.open=!this.open)};Vn=new WeakSet;Js=function(t){var e;te(this,t.relatedTarget)||((e=pt(this,Ti))==null||e.focus(),pt(this,vt)&&pt(this,vt)!==t.relatedTarget&&this.open&&(this.open=!1))};Kn=new WeakSet;js=function(t){var e,i,r,n,a;let{key:s,ctrlKey:d,altKey:u,metaKey:g}=t;d||u||g||this.keysUsed.includes(s)&&(t.preventDefault(),t.stopPropagation(),s==="Tab"?(t.shiftKey?(i=(e=this.previousElementSibling)==null?void 0:e.focus)==null||i.call(e):(n=(r=this.nextElementSibling)==null?void 0:r.focus)==null||n.call(r),this.blur()):s==="Escape"&&((a=pt(this,Ti))==null||a.focus(),this.open=!1))};ze.shadowRootOptions={mode:"open"};ze.getTemplateHTML=zl;ze.getSlotTemplateHTML=Xl;l.customElements.get("media-chrome-dialog")||l.customElements.define("media-chrome-dialog",ze);var Zl=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Xe=(t,e,i)=>(Zl(t,e,"read from private field"),i?i.call(t):e.get(t)),eo=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},Ht,Ft,Ai={HOTKEYS:"hotkeys"},Jl=[{keys:[{key:" ",label:"Space"},{key:"k"}],description:"Toggle Playback"},{keys:[{key:"m"}],description:"Toggle mute"},{keys:[{key:"f"}],description:"Toggle fullscreen"},{keys:[{key:"c"}],description:"Toggle captions or subtitles, if available"},{keys:[{key:"p"}],description:"Toggle Picture in Picture"},{keys:[{key:"ArrowLeft",label:"\u2190"},{key:"j"}],description:"Seek back 10s"},{keys:[{key:"ArrowRight",label:"\u2192"},{key:"l"}],description:"Seek forward 10s"},{keys:[{key:"ArrowUp",label:"\u2191"}],description:"Turn volume up"},{keys:[{key:"ArrowDown",label:"\u2193"}],description:"Turn volume down"},{keys:[{key:"<",label:"< (SHIFT+,)"}],description:"Decrease playback rate"},{keys:[{key:">",label:"> (SHIFT+.)"}],description:"Increase playback rate"},{keys:[{key:"shift+/",label:"SHIFT+/"}],description:"Show keyboard shortcuts"}];function Er(t){return t===" "?"nospace":`no${t.toLowerCase()}`}function jl(t){let e=new Set(t?.split(/\s+/));return Jl.map(({keys:i,description:r})=>({keys:i.filter(({key:n})=>!e.has(Er(n))),description:r})).filter(({keys:i})=>i.length)}function ed(t){return`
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
      ${to(t[Ai.HOTKEYS])}
    </slot>
  `}function to(t){return`
    <h2>Keyboard Shortcuts</h2>
    <table class="shortcuts-table">${jl(t).map(({keys:i,description:r})=>`
        <tr>
          <td>
            <div class="key-combo">${i.map(({key:a,label:s=a},d)=>d>0?`<span class="key-separator">or</span><span class="key">${s}</span>`:`<span class="key">${s}</span>`).join("")}</div>
          </td>
          <td class="description">${r}</td>
        </tr>
      `).join("")}</table>
  `}var vr=class extends ze{constructor(){super(...arguments),eo(this,Ht,e=>{var i;if(!this.open)return;let r=(i=this.shadowRoot)==null?void 0:i.querySelector("#content");if(!r)return;let n=e.composedPath(),a=n[0]===this||n.includes(this),s=n.includes(r);a&&!s&&(this.open=!1)}),eo(this,Ft,e=>{if(!this.open)return;let i=e.shiftKey&&(e.key==="/"||e.key==="?");(e.key==="Escape"||i)&&!e.ctrlKey&&!e.altKey&&!e.metaKey&&(this.open=!1,e.preventDefault(),e.stopPropagation())})}static get observedAttributes(){return[...super.observedAttributes,Ai.HOTKEYS]}get hotkeys(){var e;return(e=C(this,Ai.HOTKEYS))!=null?e:void 0}set hotkeys(e){D(this,Ai.HOTKEYS,e)}connectedCallback(){super.connectedCallback(),this.open&&(this.addEventListener("click",Xe(this,Ht)),document.addEventListener("keydown",Xe(this,Ft)))}disconnectedCallback(){this.removeEventListener("click",Xe(this,Ht)),document.removeEventListener("keydown",Xe(this,Ft))}attributeChangedCallback(e,i,r){var n;if(super.attributeChangedCallback(e,i,r),e==="open")this.open?(this.addEventListener("click",Xe(this,Ht)),document.addEventListener("keydown",Xe(this,Ft))):(this.removeEventListener("click",Xe(this,Ht)),document.removeEventListener("keydown",Xe(this,Ft)));else if(e===Ai.HOTKEYS&&r!==i){let a=(n=this.shadowRoot)==null?void 0:n.querySelector("#content");a&&(a.innerHTML=to(r))}}};Ht=new WeakMap;Ft=new WeakMap;vr.getSlotTemplateHTML=ed;l.customElements.get("media-keyboard-shortcuts-dialog")||l.customElements.define("media-keyboard-shortcuts-dialog",vr);var io=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Y=(t,e,i)=>(io(t,e,"read from private field"),i?i.call(t):e.get(t)),ki=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},fr=(t,e,i,r)=>(io(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),Wt,$t,gr,Et,$e,Ze,_r=class{constructor(e,i,{defaultValue:r}={defaultValue:void 0}){ki(this,$e),ki(this,Wt,void 0),ki(this,$t,void 0),ki(this,gr,void 0),ki(this,Et,new Set),fr(this,Wt,e),fr(this,$t,i),fr(this,gr,new Set(r))}[Symbol.iterator](){return Y(this,$e,Ze).values()}get length(){return Y(this,$e,Ze).size}get value(){var e;return(e=[...Y(this,$e,Ze)].join(" "))!=null?e:""}set value(e){var i;e!==this.value&&(fr(this,Et,new Set),this.add(...(i=e?.split(" "))!=null?i:[]))}toString(){return this.value}item(e){return[...Y(this,$e,Ze)][e]}values(){return Y(this,$e,Ze).values()}forEach(e,i){Y(this,$e,Ze).forEach(e,i)}add(...e){var i,r;e.forEach(n=>Y(this,Et).add(n)),!(this.value===""&&!((i=Y(this,Wt))!=null&&i.hasAttribute(`${Y(this,$t)}`)))&&((r=Y(this,Wt))==null||r.setAttribute(`${Y(this,$t)}`,`${this.value}`))}remove(...e){var i;e.forEach(r=>Y(this,Et).delete(r)),(i=Y(this,Wt))==null||i.setAttribute(`${Y(this,$t)}`,`${this.value}`)}contains(e){return Y(this,$e,Ze).has(e)}toggle(e,i){return typeof i<"u"?i?(this.add(e),!0):(this.remove(e),!1):this.contains(e)?(this.remove(e),!1):(this.add(e),!0)}replace(e,i){return this.remove(e),this.add(i),e===i}};Wt=new WeakMap;$t=new WeakMap;gr=new WeakMap;Et=new WeakMap;$e=new WeakSet;Ze=function(){return Y(this,Et).size?Y(this,Et):Y(this,gr)};function ro(t){return t?.map(td).join(" ")}function td(t){if(t){let{id:e,width:i,height:r}=t;return[e,i,r].filter(n=>n!=null).join(":")}}function no(t){return t?.map(id).join(" ")}function id(t){if(t){let{id:e,kind:i,language:r,label:n}=t;return[e,i,r,n].filter(a=>a!=null).join(":")}}function Bt(t){return typeof t=="number"&&!Number.isNaN(t)&&Number.isFinite(t)}var br=t=>new Promise(e=>setTimeout(e,t));var rd=(t="")=>t.split(/\s+/),ao=(t="")=>{let[e,i,r]=t.split(":"),n=r?decodeURIComponent(r):void 0;return{kind:e==="cc"?ne.CAPTIONS:ne.SUBTITLES,language:i,label:n}},nd=(t="",e={})=>rd(t).map(i=>{let r=ao(i);return{...e,...r}}),Yn=t=>t?Array.isArray(t)?t.map(e=>typeof e=="string"?ao(e):e):typeof t=="string"?nd(t):[t]:[],ad=({kind:t,label:e,language:i}={kind:"subtitles"})=>e?`${t==="captions"?"cc":"sb"}:${i}:${encodeURIComponent(e)}`:i,Qn=(t=[])=>Array.prototype.map.call(t,ad).join(" "),sd=(t,e)=>i=>i[t]===e,so=t=>{let e=Object.entries(t).map(([i,r])=>sd(i,r));return i=>e.every(r=>r(i))},ft=(t,e=[],i=[])=>{let r=Yn(i).map(so),n=a=>r.some(s=>s(a));Array.from(e).filter(n).forEach(a=>{a.mode=t})},gt=(t,e=()=>!0)=>{if(!t?.textTracks)return[];let i=typeof e=="function"?e:so(e);return Array.from(t.textTracks).filter(i)};var lo=t=>{var e;let{media:i,fullscreenElement:r}=t;try{let n=r&&"requestFullscreen"in r?"requestFullscreen":r&&"webkitRequestFullScreen"in r?"webkitRequestFullScreen":void 0;if(n){let a=(e=r[n])==null?void 0:e.call(r);if(a instanceof Promise)return a.catch(()=>{})}else i?.webkitEnterFullscreen?i.webkitEnterFullscreen():i?.requestFullscreen&&i.requestFullscreen()}catch(n){console.error(n)}},oo="exitFullscreen"in P?"exitFullscreen":"webkitExitFullscreen"in P?"webkitExitFullscreen":"webkitCancelFullScreen"in P?"webkitCancelFullScreen":void 0,uo=t=>{var e;let{documentElement:i}=t;if(oo){let r=(e=i?.[oo])==null?void 0:e.call(i);if(r instanceof Promise)return r.catch(()=>{})}},yi="fullscreenElement"in P?"fullscreenElement":"webkitFullscreenElement"in P?"webkitFullscreenElement":void 0,od=t=>{let{documentElement:e,media:i}=t,r=e?.[yi];return!r&&"webkitDisplayingFullscreen"in i&&"webkitPresentationMode"in i&&i.webkitDisplayingFullscreen&&i.webkitPresentationMode===Ns.FULLSCREEN?i:r},co=t=>{var e;let{media:i,documentElement:r,fullscreenElement:n=i}=t;if(!i||!r)return!1;let a=od(t);if(!a)return!1;if(a===n||a===i)return!0;if(a.localName.includes("-")){let s=a.shadowRoot;if(!(yi in s))return te(a,n);for(;s?.[yi];){if(s[yi]===n)return!0;s=(e=s[yi])==null?void 0:e.shadowRoot}}return!1},ld="fullscreenEnabled"in P?"fullscreenEnabled":"webkitFullscreenEnabled"in P?"webkitFullscreenEnabled":void 0,ho=t=>{let{documentElement:e,media:i}=t;return!!e?.[ld]||i&&"webkitSupportsFullscreen"in i};var Tr,zn=()=>{var t,e;return Tr||(Tr=(e=(t=P)==null?void 0:t.createElement)==null?void 0:e.call(t,"video"),Tr)},mo=async(t=zn())=>{if(!t)return!1;let e=t.volume;t.volume=e/2+.1;let i=new AbortController,r=await Promise.race([dd(t,i.signal),ud(t,e)]);return i.abort(),r},dd=(t,e)=>new Promise(i=>{t.addEventListener("volumechange",()=>i(!0),{signal:e})}),ud=async(t,e)=>{for(let i=0;i<10;i++){if(t.volume===e)return!1;await br(10)}return t.volume!==e},cd=/.*Version\/.*Safari\/.*/.test(l.navigator.userAgent),Xn=(t=zn())=>l.matchMedia("(display-mode: standalone)").matches&&cd?!1:typeof t?.requestPictureInPicture=="function",Zn=(t=zn())=>ho({documentElement:P,media:t}),po=Zn(),vo=Xn(),Eo=!!l.WebKitPlaybackTargetAvailabilityEvent,fo=!!l.chrome;var Vt=t=>gt(t.media,e=>[ne.SUBTITLES,ne.CAPTIONS].includes(e.kind)).sort((e,i)=>e.kind>=i.kind?1:-1),Jn=t=>gt(t.media,e=>e.mode===qe.SHOWING&&[ne.SUBTITLES,ne.CAPTIONS].includes(e.kind)),Ar=(t,e)=>{let i=Vt(t),r=Jn(t),n=!!r.length;if(i.length){if(e===!1||n&&e!==!0)ft(qe.DISABLED,i,r);else if(e===!0||!n&&e!==!1){let a=i[0],{options:s}=t;if(!s?.noSubtitlesLangPref){let k=l.localStorage.getItem("media-chrome-pref-subtitles-lang"),T=k?[k,...l.navigator.languages]:l.navigator.languages,E=i.filter(h=>T.some(b=>h.language.toLowerCase().startsWith(b.split("-")[0]))).sort((h,b)=>{let v=T.findIndex(y=>h.language.toLowerCase().startsWith(y.split("-")[0])),w=T.findIndex(y=>b.language.toLowerCase().startsWith(y.split("-")[0]));return v-w});E[0]&&(a=E[0])}let{language:d,label:u,kind:g}=a;ft(qe.DISABLED,i,r),ft(qe.SHOWING,i,[{language:d,label:u,kind:g}])}}},kr=(t,e)=>t===e?!0:t==null||e==null||typeof t!=typeof e?!1:typeof t=="number"&&Number.isNaN(t)&&Number.isNaN(e)?!0:typeof t!="object"?!1:Array.isArray(t)?hd(t,e):Object.entries(t).every(([i,r])=>i in e&&kr(r,e[i])),hd=(t,e)=>{let i=Array.isArray(t),r=Array.isArray(e);return i!==r?!1:i||r?t.length!==e.length?!1:t.every((n,a)=>kr(n,e[a])):!0};var md=Object.values(oe),yr,pd=mo().then(t=>(yr=t,yr)),go=async(...t)=>{await Promise.all(t.filter(e=>e).map(async e=>{if(!("localName"in e&&e instanceof l.HTMLElement))return;let i=e.localName;if(!i.includes("-"))return;let r=l.customElements.get(i);r&&e instanceof r||(await l.customElements.whenDefined(i),l.customElements.upgrade(e))}))},vd=new l.DOMParser,Ed=t=>t&&(vd.parseFromString(t,"text/html").body.textContent||t),Kt={mediaError:{get(t,e){let{media:i}=t;if(e?.type!=="playing")return i?.error},mediaEvents:["emptied","error","playing"]},mediaErrorCode:{get(t,e){var i;let{media:r}=t;if(e?.type!=="playing")return(i=r?.error)==null?void 0:i.code},mediaEvents:["emptied","error","playing"]},mediaErrorMessage:{get(t,e){var i,r;let{media:n}=t;if(e?.type!=="playing")return(r=(i=n?.error)==null?void 0:i.message)!=null?r:""},mediaEvents:["emptied","error","playing"]},mediaWidth:{get(t){var e;let{media:i}=t;return(e=i?.videoWidth)!=null?e:0},mediaEvents:["resize"]},mediaHeight:{get(t){var e;let{media:i}=t;return(e=i?.videoHeight)!=null?e:0},mediaEvents:["resize"]},mediaPaused:{get(t){var e;let{media:i}=t;return(e=i?.paused)!=null?e:!0},set(t,e){var i;let{media:r}=e;r&&(t?r.pause():(i=r.play())==null||i.catch(()=>{}))},mediaEvents:["play","playing","pause","emptied"]},mediaHasPlayed:{get(t,e){let{media:i}=t;return i?e?e.type==="playing":!i.paused:!1},mediaEvents:["playing","emptied"]},mediaEnded:{get(t){var e;let{media:i}=t;return(e=i?.ended)!=null?e:!1},mediaEvents:["seeked","ended","emptied"]},mediaPlaybackRate:{get(t){var e;let{media:i}=t;return(e=i?.playbackRate)!=null?e:1},set(t,e){let{media:i}=e;i&&Number.isFinite(+t)&&(i.playbackRate=+t)},mediaEvents:["ratechange","loadstart"]},mediaMuted:{get(t){var e;let{media:i}=t;return(e=i?.muted)!=null?e:!1},set(t,e){let{media:i,options:{noMutedPref:r}={}}=e;if(i){i.muted=t;try{let n=l.localStorage.getItem("media-chrome-pref-muted")!==null,a=i.hasAttribute("muted");if(r){n&&l.localStorage.removeItem("media-chrome-pref-muted");return}if(a&&!n)return;l.localStorage.setItem("media-chrome-pref-muted",t?"true":"false")}catch(n){console.debug("Error setting muted pref",n)}}},mediaEvents:["volumechange"],stateOwnersUpdateHandlers:[(t,e)=>{let{options:{noMutedPref:i}}=e,{media:r}=e;if(!(!r||r.muted||i))try{let n=l.localStorage.getItem("media-chrome-pref-muted")==="true";Kt.mediaMuted.set(n,e),t(n)}catch(n){console.debug("Error getting muted pref",n)}}]},mediaLoop:{get(t){let{media:e}=t;return e?.loop},set(t,e){let{media:i}=e;i&&(i.loop=t)},mediaEvents:["medialooprequest"]},mediaVolume:{get(t){var e;let{media:i}=t;return(e=i?.volume)!=null?e:1},set(t,e){let{media:i,options:{noVolumePref:r}={}}=e;if(i){try{t==null?l.localStorage.removeItem("media-chrome-pref-volume"):!i.hasAttribute("muted")&&!r&&l.localStorage.setItem("media-chrome-pref-volume",t.toString())}catch(n){console.debug("Error setting volume pref",n)}Number.isFinite(+t)&&(i.volume=+t)}},mediaEvents:["volumechange"],stateOwnersUpdateHandlers:[(t,e)=>{let{options:{noVolumePref:i}}=e;if(!i)try{let{media:r}=e;if(!r)return;let n=l.localStorage.getItem("media-chrome-pref-volume");if(n==null)return;Kt.mediaVolume.set(+n,e),t(+n)}catch(r){console.debug("Error getting volume pref",r)}}]},mediaVolumeLevel:{get(t){let{media:e}=t;return typeof e?.volume>"u"?"high":e.muted||e.volume===0?"off":e.volume<.5?"low":e.volume<.75?"medium":"high"},mediaEvents:["volumechange"]},mediaCurrentTime:{get(t){var e;let{media:i}=t;return(e=i?.currentTime)!=null?e:0},set(t,e){let{media:i}=e;!i||!Bt(t)||(i.currentTime=t)},mediaEvents:["timeupdate","loadedmetadata","seeking"]},mediaDuration:{get(t){let{media:e,options:{defaultDuration:i}={}}=t;return i&&(!e||!e.duration||Number.isNaN(e.duration)||!Number.isFinite(e.duration))?i:Number.isFinite(e?.duration)?e.duration:Number.NaN},mediaEvents:["durationchange","loadedmetadata","emptied"]},mediaLoading:{get(t){let{media:e}=t;return e?.readyState<3},mediaEvents:["waiting","playing","emptied"]},mediaSeekable:{get(t){var e;let{media:i}=t;if(!((e=i?.seekable)!=null&&e.length))return;let r=i.seekable.start(0),n=i.seekable.end(i.seekable.length-1);if(!(!r&&!n))return[Number(r.toFixed(3)),Number(n.toFixed(3))]},mediaEvents:["loadedmetadata","emptied","progress","seekablechange"]},mediaBuffered:{get(t){var e;let{media:i}=t,r=(e=i?.buffered)!=null?e:[];return Array.from(r).map((n,a)=>[Number(r.start(a).toFixed(3)),Number(r.end(a).toFixed(3))])},mediaEvents:["progress","emptied"]},mediaStreamType:{get(t){let{media:e,options:{defaultStreamType:i}={}}=t,r=[oe.LIVE,oe.ON_DEMAND].includes(i)?i:void 0;if(!e)return r;let{streamType:n}=e;if(md.includes(n))return n===oe.UNKNOWN?r:n;let a=e.duration;return a===1/0?oe.LIVE:Number.isFinite(a)?oe.ON_DEMAND:r},mediaEvents:["emptied","durationchange","loadedmetadata","streamtypechange"]},mediaTargetLiveWindow:{get(t){let{media:e}=t;if(!e)return Number.NaN;let{targetLiveWindow:i}=e,r=Kt.mediaStreamType.get(t);return(i==null||Number.isNaN(i))&&r===oe.LIVE?0:i},mediaEvents:["emptied","durationchange","loadedmetadata","streamtypechange","targetlivewindowchange"]},mediaTimeIsLive:{get(t){let{media:e,options:{liveEdgeOffset:i=10}={}}=t;if(!e)return!1;if(typeof e.liveEdgeStart=="number")return Number.isNaN(e.liveEdgeStart)?!1:e.currentTime>=e.liveEdgeStart;if(!(Kt.mediaStreamType.get(t)===oe.LIVE))return!1;let n=e.seekable;if(!n)return!0;if(!n.length)return!1;let a=n.end(n.length-1)-i;return e.currentTime>=a},mediaEvents:["playing","timeupdate","progress","waiting","emptied"]},mediaSubtitlesList:{get(t){return Vt(t).map(({kind:e,label:i,language:r})=>({kind:e,label:i,language:r}))},mediaEvents:["loadstart"],textTracksEvents:["addtrack","removetrack"]},mediaSubtitlesShowing:{get(t){return Jn(t).map(({kind:e,label:i,language:r})=>({kind:e,label:i,language:r}))},mediaEvents:["loadstart"],textTracksEvents:["addtrack","removetrack","change"],stateOwnersUpdateHandlers:[(t,e)=>{var i,r;let{media:n,options:a}=e;if(!n)return;let s=d=>{var u;!a.defaultSubtitles||d&&![ne.CAPTIONS,ne.SUBTITLES].includes((u=d?.track)==null?void 0:u.kind)||Ar(e,!0)};return n.addEventListener("loadstart",s),(i=n.textTracks)==null||i.addEventListener("addtrack",s),(r=n.textTracks)==null||r.addEventListener("removetrack",s),()=>{var d,u;n.removeEventListener("loadstart",s),(d=n.textTracks)==null||d.removeEventListener("addtrack",s),(u=n.textTracks)==null||u.removeEventListener("removetrack",s)}}]},mediaChaptersCues:{get(t){var e;let{media:i}=t;if(!i)return[];let[r]=gt(i,{kind:ne.CHAPTERS});return Array.from((e=r?.cues)!=null?e:[]).map(({text:n,startTime:a,endTime:s})=>({text:Ed(n),startTime:a,endTime:s}))},mediaEvents:["loadstart","loadedmetadata"],textTracksEvents:["addtrack","removetrack","change"],stateOwnersUpdateHandlers:[(t,e)=>{var i;let{media:r}=e;if(!r)return;let n=r.querySelector('track[kind="chapters"][default][src]'),a=(i=r.shadowRoot)==null?void 0:i.querySelector(':is(video,audio) > track[kind="chapters"][default][src]');return n?.addEventListener("load",t),a?.addEventListener("load",t),()=>{n?.removeEventListener("load",t),a?.removeEventListener("load",t)}}]},mediaIsPip:{get(t){var e,i;let{media:r,documentElement:n}=t;if(!r||!n||!n.pictureInPictureElement)return!1;if(n.pictureInPictureElement===r)return!0;if(n.pictureInPictureElement instanceof HTMLMediaElement)return(e=r.localName)!=null&&e.includes("-")?te(r,n.pictureInPictureElement):!1;if(n.pictureInPictureElement.localName.includes("-")){let a=n.pictureInPictureElement.shadowRoot;for(;a?.pictureInPictureElement;){if(a.pictureInPictureElement===r)return!0;a=(i=a.pictureInPictureElement)==null?void 0:i.shadowRoot}}return!1},set(t,e){let{media:i}=e;if(i)if(t){if(!P.pictureInPictureEnabled){console.warn("MediaChrome: Picture-in-picture is not enabled");return}if(!i.requestPictureInPicture){console.warn("MediaChrome: The current media does not support picture-in-picture");return}let r=()=>{console.warn("MediaChrome: The media is not ready for picture-in-picture. It must have a readyState > 0.")};i.requestPictureInPicture().catch(n=>{if(n.code===11){if(!i.src){console.warn("MediaChrome: The media is not ready for picture-in-picture. It must have a src set.");return}if(i.readyState===0&&i.preload==="none"){let a=()=>{i.removeEventListener("loadedmetadata",s),i.preload="none"},s=()=>{i.requestPictureInPicture().catch(r),a()};i.addEventListener("loadedmetadata",s),i.preload="metadata",setTimeout(()=>{i.readyState===0&&r(),a()},1e3)}else throw n}else throw n})}else P.pictureInPictureElement&&P.exitPictureInPicture()},mediaEvents:["enterpictureinpicture","leavepictureinpicture"]},mediaRenditionList:{get(t){var e;let{media:i}=t;return[...(e=i?.videoRenditions)!=null?e:[]].map(r=>({...r}))},mediaEvents:["emptied","loadstart"],videoRenditionsEvents:["addrendition","removerendition"]},mediaRenditionSelected:{get(t){var e,i,r;let{media:n}=t;return(r=(i=n?.videoRenditions)==null?void 0:i[(e=n.videoRenditions)==null?void 0:e.selectedIndex])==null?void 0:r.id},set(t,e){let{media:i}=e;if(!i?.videoRenditions){console.warn("MediaController: Rendition selection not supported by this media.");return}let r=t,n=Array.prototype.findIndex.call(i.videoRenditions,a=>a.id==r);i.videoRenditions.selectedIndex!=n&&(i.videoRenditions.selectedIndex=n)},mediaEvents:["emptied"],videoRenditionsEvents:["addrendition","removerendition","change"]},mediaAudioTrackList:{get(t){var e;let{media:i}=t;return[...(e=i?.audioTracks)!=null?e:[]]},mediaEvents:["emptied","loadstart"],audioTracksEvents:["addtrack","removetrack"]},mediaAudioTrackEnabled:{get(t){var e,i;let{media:r}=t;return(i=[...(e=r?.audioTracks)!=null?e:[]].find(n=>n.enabled))==null?void 0:i.id},set(t,e){let{media:i}=e;if(!i?.audioTracks){console.warn("MediaChrome: Audio track selection not supported by this media.");return}let r=t;for(let n of i.audioTracks)n.enabled=r==n.id},mediaEvents:["emptied"],audioTracksEvents:["addtrack","removetrack","change"]},mediaIsFullscreen:{get(t){return co(t)},set(t,e,i){var r,n;t?(lo(e),i.detail&&!((r=e.media)!=null&&r.inert)&&((n=e.media)==null||n.focus())):uo(e)},rootEvents:["fullscreenchange","webkitfullscreenchange"],mediaEvents:["webkitbeginfullscreen","webkitendfullscreen","webkitpresentationmodechanged"]},mediaIsCasting:{get(t){var e;let{media:i}=t;return!i?.remote||((e=i.remote)==null?void 0:e.state)==="disconnected"?!1:i.remote.state==="connected"},set(t,e){var i,r;let{media:n}=e;if(n&&!(t&&((i=n.remote)==null?void 0:i.state)!=="disconnected")&&!(!t&&((r=n.remote)==null?void 0:r.state)!=="connected")){if(typeof n.remote.prompt!="function"){console.warn("MediaChrome: Casting is not supported in this environment");return}n.remote.prompt().catch(()=>{})}},remoteEvents:["connect","connecting","disconnect"]},mediaIsAirplaying:{get(){return!1},set(t,e){let{media:i}=e;if(i){if(!(i.webkitShowPlaybackTargetPicker&&l.WebKitPlaybackTargetAvailabilityEvent)){console.error("MediaChrome: received a request to select AirPlay but AirPlay is not supported in this environment");return}i.webkitShowPlaybackTargetPicker()}},mediaEvents:["webkitcurrentplaybacktargetiswirelesschanged"]},mediaFullscreenUnavailable:{get(t){let{media:e}=t;if(!po||!Zn(e))return ae.UNSUPPORTED}},mediaPipUnavailable:{get(t){let{media:e}=t;if(!vo||!Xn(e))return ae.UNSUPPORTED;if(e?.disablePictureInPicture)return ae.UNAVAILABLE}},mediaVolumeUnavailable:{get(t){let{media:e}=t;if(yr===!1||e?.volume==null)return ae.UNSUPPORTED},stateOwnersUpdateHandlers:[t=>{yr==null&&pd.then(e=>t(e?void 0:ae.UNSUPPORTED))}]},mediaCastUnavailable:{get(t,{availability:e="not-available"}={}){var i;let{media:r}=t;if(!fo||!((i=r?.remote)!=null&&i.state))return ae.UNSUPPORTED;if(!(e==null||e==="available"))return ae.UNAVAILABLE},stateOwnersUpdateHandlers:[(t,e)=>{var i;let{media:r}=e;return r?(r.disableRemotePlayback||r.hasAttribute("disableremoteplayback")||(i=r?.remote)==null||i.watchAvailability(a=>{t({availability:a?"available":"not-available"})}).catch(a=>{a.name==="NotSupportedError"?t({availability:null}):t({availability:"not-available"})}),()=>{var a;(a=r?.remote)==null||a.cancelWatchAvailability().catch(()=>{})}):void 0}]},mediaAirplayUnavailable:{get(t,e){if(!Eo)return ae.UNSUPPORTED;if(e?.availability==="not-available")return ae.UNAVAILABLE},mediaEvents:["webkitplaybacktargetavailabilitychanged"],stateOwnersUpdateHandlers:[(t,e)=>{var i;let{media:r}=e;return r?(r.disableRemotePlayback||r.hasAttribute("disableremoteplayback")||(i=r?.remote)==null||i.watchAvailability(a=>{t({availability:a?"available":"not-available"})}).catch(a=>{a.name==="NotSupportedError"?t({availability:null}):t({availability:"not-available"})}),()=>{var a;(a=r?.remote)==null||a.cancelWatchAvailability().catch(()=>{})}):void 0}]},mediaRenditionUnavailable:{get(t){var e;let{media:i}=t;if(!i?.videoRenditions)return ae.UNSUPPORTED;if(!((e=i.videoRenditions)!=null&&e.length))return ae.UNAVAILABLE},mediaEvents:["emptied","loadstart"],videoRenditionsEvents:["addrendition","removerendition"]},mediaAudioTrackUnavailable:{get(t){var e,i;let{media:r}=t;if(!r?.audioTracks)return ae.UNSUPPORTED;if(((i=(e=r.audioTracks)==null?void 0:e.length)!=null?i:0)<=1)return ae.UNAVAILABLE},mediaEvents:["emptied","loadstart"],audioTracksEvents:["addtrack","removetrack"]},mediaLang:{get(t){let{options:{mediaLang:e}={}}=t;return e??"en"}}};var _o={[m.MEDIA_PREVIEW_REQUEST](t,e,{detail:i}){var r,n,a;let{media:s}=e,d=i??void 0,u,g;if(s&&d!=null){let[h]=gt(s,{kind:ne.METADATA,label:"thumbnails"}),b=Array.prototype.find.call((r=h?.cues)!=null?r:[],(v,w,y)=>w===0?v.endTime>d:w===y.length-1?v.startTime<=d:v.startTime<=d&&v.endTime>d);if(b){let v=/'^(?:[a-z]+:)?\/\//i.test(b.text)||(n=s?.querySelector('track[label="thumbnails"]'))==null?void 0:n.src,w=new URL(b.text,v);g=new URLSearchParams(w.hash).get("#xywh").split(",").map(ee=>+ee),u=w.href}}let k=t.mediaDuration.get(e),E=(a=t.mediaChaptersCues.get(e).find((h,b,v)=>b===v.length-1&&k===h.endTime?h.startTime<=d&&h.endTime>=d:h.startTime<=d&&h.endTime>d))==null?void 0:a.text;return i!=null&&E==null&&(E=""),{mediaPreviewTime:d,mediaPreviewImage:u,mediaPreviewCoords:g,mediaPreviewChapter:E}},[m.MEDIA_PAUSE_REQUEST](t,e){t["mediaPaused"].set(!0,e)},[m.MEDIA_PLAY_REQUEST](t,e){var i,r,n,a;let s="mediaPaused",u=t.mediaStreamType.get(e)===oe.LIVE,g=!((i=e.options)!=null&&i.noAutoSeekToLive),k=t.mediaTargetLiveWindow.get(e)>0;if(u&&g&&!k){let T=(r=t.mediaSeekable.get(e))==null?void 0:r[1];if(T){let E=(a=(n=e.options)==null?void 0:n.seekToLiveOffset)!=null?a:0,h=T-E;t.mediaCurrentTime.set(h,e)}}t[s].set(!1,e)},[m.MEDIA_PLAYBACK_RATE_REQUEST](t,e,{detail:i}){let r="mediaPlaybackRate",n=i;t[r].set(n,e)},[m.MEDIA_MUTE_REQUEST](t,e){t["mediaMuted"].set(!0,e)},[m.MEDIA_UNMUTE_REQUEST](t,e){let i="mediaMuted";t.mediaVolume.get(e)||t.mediaVolume.set(.25,e),t[i].set(!1,e)},[m.MEDIA_LOOP_REQUEST](t,e,{detail:i}){let r="mediaLoop",n=!!i;return t[r].set(n,e),{mediaLoop:n}},[m.MEDIA_VOLUME_REQUEST](t,e,{detail:i}){let r="mediaVolume",n=i;n&&t.mediaMuted.get(e)&&t.mediaMuted.set(!1,e),t[r].set(n,e)},[m.MEDIA_SEEK_REQUEST](t,e,{detail:i}){let r="mediaCurrentTime",n=i;t[r].set(n,e)},[m.MEDIA_SEEK_TO_LIVE_REQUEST](t,e){var i,r,n;let a="mediaCurrentTime",s=(i=t.mediaSeekable.get(e))==null?void 0:i[1];if(Number.isNaN(Number(s)))return;let d=(n=(r=e.options)==null?void 0:r.seekToLiveOffset)!=null?n:0,u=s-d;t[a].set(u,e)},[m.MEDIA_SHOW_SUBTITLES_REQUEST](t,e,{detail:i}){var r;let{options:n}=e,a=Vt(e),s=Yn(i),d=(r=s[0])==null?void 0:r.language;d&&!n.noSubtitlesLangPref&&l.localStorage.setItem("media-chrome-pref-subtitles-lang",d),ft(qe.SHOWING,a,s)},[m.MEDIA_DISABLE_SUBTITLES_REQUEST](t,e,{detail:i}){let r=Vt(e),n=i??[];ft(qe.DISABLED,r,n)},[m.MEDIA_TOGGLE_SUBTITLES_REQUEST](t,e,{detail:i}){Ar(e,i)},[m.MEDIA_RENDITION_REQUEST](t,e,{detail:i}){let r="mediaRenditionSelected",n=i;t[r].set(n,e)},[m.MEDIA_AUDIO_TRACK_REQUEST](t,e,{detail:i}){let r="mediaAudioTrackEnabled",n=i;t[r].set(n,e)},[m.MEDIA_ENTER_PIP_REQUEST](t,e){let i="mediaIsPip";t.mediaIsFullscreen.get(e)&&t.mediaIsFullscreen.set(!1,e),t[i].set(!0,e)},[m.MEDIA_EXIT_PIP_REQUEST](t,e){t["mediaIsPip"].set(!1,e)},[m.MEDIA_ENTER_FULLSCREEN_REQUEST](t,e,i){let r="mediaIsFullscreen";t.mediaIsPip.get(e)&&t.mediaIsPip.set(!1,e),t[r].set(!0,e,i)},[m.MEDIA_EXIT_FULLSCREEN_REQUEST](t,e){t["mediaIsFullscreen"].set(!1,e)},[m.MEDIA_ENTER_CAST_REQUEST](t,e){let i="mediaIsCasting";t.mediaIsFullscreen.get(e)&&t.mediaIsFullscreen.set(!1,e),t[i].set(!0,e)},[m.MEDIA_EXIT_CAST_REQUEST](t,e){t["mediaIsCasting"].set(!1,e)},[m.MEDIA_AIRPLAY_REQUEST](t,e){t["mediaIsAirplaying"].set(!0,e)}};var bo=({media:t,fullscreenElement:e,documentElement:i,stateMediator:r=Kt,requestMap:n=_o,options:a={},monitorStateOwnersOnlyWithSubscriptions:s=!0})=>{let d=[],u={options:{...a}},g=Object.freeze({mediaPreviewTime:void 0,mediaPreviewImage:void 0,mediaPreviewCoords:void 0,mediaPreviewChapter:void 0}),k=v=>{v!=null&&(kr(v,g)||(g=Object.freeze({...g,...v}),d.forEach(w=>w(g))))},T=()=>{let v=Object.entries(r).reduce((w,[y,{get:ee}])=>(w[y]=ee(u),w),{});k(v)},E={},h,b=async(v,w)=>{var y,ee,di,ui,Mt,Pe,Ne,ci,dt,ss,os,ls,ds,us,cs,hs;let Ml=!!h;if(h={...u,...h??{},...v},Ml)return;await go(...Object.values(v));let Lt=d.length>0&&w===0&&s,ms=u.media!==h.media,ps=((y=u.media)==null?void 0:y.textTracks)!==((ee=h.media)==null?void 0:ee.textTracks),vs=((di=u.media)==null?void 0:di.videoRenditions)!==((ui=h.media)==null?void 0:ui.videoRenditions),Es=((Mt=u.media)==null?void 0:Mt.audioTracks)!==((Pe=h.media)==null?void 0:Pe.audioTracks),fs=((Ne=u.media)==null?void 0:Ne.remote)!==((ci=h.media)==null?void 0:ci.remote),gs=u.documentElement!==h.documentElement,_s=!!u.media&&(ms||Lt),bs=!!((dt=u.media)!=null&&dt.textTracks)&&(ps||Lt),Ts=!!((ss=u.media)!=null&&ss.videoRenditions)&&(vs||Lt),As=!!((os=u.media)!=null&&os.audioTracks)&&(Es||Lt),ks=!!((ls=u.media)!=null&&ls.remote)&&(fs||Lt),ys=!!u.documentElement&&(gs||Lt),Ln=_s||bs||Ts||As||ks||ys,Rt=d.length===0&&w===1&&s,Ss=!!h.media&&(ms||Rt),Is=!!((ds=h.media)!=null&&ds.textTracks)&&(ps||Rt),ws=!!((us=h.media)!=null&&us.videoRenditions)&&(vs||Rt),Ms=!!((cs=h.media)!=null&&cs.audioTracks)&&(Es||Rt),Ls=!!((hs=h.media)!=null&&hs.remote)&&(fs||Rt),Rs=!!h.documentElement&&(gs||Rt),Ds=Ss||Is||ws||Ms||Ls||Rs;if(!(Ln||Ds)){Object.entries(h).forEach(([x,hi])=>{u[x]=hi}),T(),h=void 0;return}Object.entries(r).forEach(([x,{get:hi,mediaEvents:Ll=[],textTracksEvents:Rl=[],videoRenditionsEvents:Dl=[],audioTracksEvents:xl=[],remoteEvents:Cl=[],rootEvents:Ol=[],stateOwnersUpdateHandlers:Ul=[]}])=>{E[x]||(E[x]={});let se=F=>{let V=hi(u,F);k({[x]:V})},q;q=E[x].mediaEvents,Ll.forEach(F=>{q&&_s&&(u.media.removeEventListener(F,q),E[x].mediaEvents=void 0),Ss&&(h.media.addEventListener(F,se),E[x].mediaEvents=se)}),q=E[x].textTracksEvents,Rl.forEach(F=>{var V,Ee;q&&bs&&((V=u.media.textTracks)==null||V.removeEventListener(F,q),E[x].textTracksEvents=void 0),Is&&((Ee=h.media.textTracks)==null||Ee.addEventListener(F,se),E[x].textTracksEvents=se)}),q=E[x].videoRenditionsEvents,Dl.forEach(F=>{var V,Ee;q&&Ts&&((V=u.media.videoRenditions)==null||V.removeEventListener(F,q),E[x].videoRenditionsEvents=void 0),ws&&((Ee=h.media.videoRenditions)==null||Ee.addEventListener(F,se),E[x].videoRenditionsEvents=se)}),q=E[x].audioTracksEvents,xl.forEach(F=>{var V,Ee;q&&As&&((V=u.media.audioTracks)==null||V.removeEventListener(F,q),E[x].audioTracksEvents=void 0),Ms&&((Ee=h.media.audioTracks)==null||Ee.addEventListener(F,se),E[x].audioTracksEvents=se)}),q=E[x].remoteEvents,Cl.forEach(F=>{var V,Ee;q&&ks&&((V=u.media.remote)==null||V.removeEventListener(F,q),E[x].remoteEvents=void 0),Ls&&((Ee=h.media.remote)==null||Ee.addEventListener(F,se),E[x].remoteEvents=se)}),q=E[x].rootEvents,Ol.forEach(F=>{q&&ys&&(u.documentElement.removeEventListener(F,q),E[x].rootEvents=void 0),Rs&&(h.documentElement.addEventListener(F,se),E[x].rootEvents=se)});let er=E[x].stateOwnersUpdateHandlers;if(er&&Ln&&(Array.isArray(er)?er:[er]).forEach(V=>{typeof V=="function"&&V()}),Ds){let F=Ul.map(V=>V(se,h)).filter(V=>typeof V=="function");E[x].stateOwnersUpdateHandlers=F.length===1?F[0]:F}else Ln&&(E[x].stateOwnersUpdateHandlers=void 0)}),Object.entries(h).forEach(([x,hi])=>{u[x]=hi}),T(),h=void 0};return b({media:t,fullscreenElement:e,documentElement:i,options:a}),{dispatch(v){let{type:w,detail:y}=v;if(n[w]&&g.mediaErrorCode==null){k(n[w](r,u,v));return}w==="mediaelementchangerequest"?b({media:y}):w==="fullscreenelementchangerequest"?b({fullscreenElement:y}):w==="documentelementchangerequest"?b({documentElement:y}):w==="optionschangerequest"&&(Object.entries(y??{}).forEach(([ee,di])=>{u.options[ee]=di}),T())},getState(){return g},subscribe(v){return b({},d.length+1),d.push(v),v(g),()=>{let w=d.indexOf(v);w>=0&&(b({},d.length-1),d.splice(w,1))}}}};var na=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},p=(t,e,i)=>(na(t,e,"read from private field"),i?i.call(t):e.get(t)),le=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},be=(t,e,i,r)=>(na(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),Je=(t,e,i)=>(na(t,e,"access private method"),i),Be,Si,L,de,Ii,Se,Sr,wi,Ir,jn,bt,wr,ea,Mi,Mr,ta,wo,Mo=["ArrowLeft","ArrowRight","ArrowUp","ArrowDown","Enter"," ","f","m","k","c","l","j",">","<","p"],To=10,Ao=.025,ko=.25,fd=.25,gd=2,c={DEFAULT_SUBTITLES:"defaultsubtitles",DEFAULT_STREAM_TYPE:"defaultstreamtype",DEFAULT_DURATION:"defaultduration",FULLSCREEN_ELEMENT:"fullscreenelement",HOTKEYS:"hotkeys",KEYBOARD_BACKWARD_SEEK_OFFSET:"keyboardbackwardseekoffset",KEYBOARD_FORWARD_SEEK_OFFSET:"keyboardforwardseekoffset",KEYBOARD_DOWN_VOLUME_STEP:"keyboarddownvolumestep",KEYBOARD_UP_VOLUME_STEP:"keyboardupvolumestep",KEYS_USED:"keysused",LANG:"lang",LOOP:"loop",LIVE_EDGE_OFFSET:"liveedgeoffset",NO_AUTO_SEEK_TO_LIVE:"noautoseektolive",NO_DEFAULT_STORE:"nodefaultstore",NO_HOTKEYS:"nohotkeys",NO_MUTED_PREF:"nomutedpref",NO_SUBTITLES_LANG_PREF:"nosubtitleslangpref",NO_VOLUME_PREF:"novolumepref",SEEK_TO_LIVE_OFFSET:"seektoliveoffset"},ia=class extends ht{constructor(){super(),le(this,Ir),le(this,wr),le(this,Mi),le(this,ta),this.mediaStateReceivers=[],this.associatedElementSubscriptions=new Map,le(this,Be,new _r(this,c.HOTKEYS)),le(this,Si,void 0),le(this,L,void 0),le(this,de,null),le(this,Ii,void 0),le(this,Se,void 0),le(this,Sr,i=>{var r;(r=p(this,L))==null||r.dispatch(i)}),le(this,wi,void 0),le(this,bt,i=>{let{key:r,shiftKey:n}=i;if(!(n&&(r==="/"||r==="?")||Mo.includes(r))){this.removeEventListener("keyup",p(this,bt));return}this.keyboardShortcutHandler(i)}),this.associateElement(this);let e={};be(this,Ii,i=>{Object.entries(i).forEach(([r,n])=>{if(r in e&&e[r]===n)return;this.propagateMediaState(r,n);let a=r.toLowerCase(),s=new l.CustomEvent(Ps[a],{composed:!0,detail:n});this.dispatchEvent(s)}),e=i})}static get observedAttributes(){return super.observedAttributes.concat(c.NO_HOTKEYS,c.HOTKEYS,c.DEFAULT_STREAM_TYPE,c.DEFAULT_SUBTITLES,c.DEFAULT_DURATION,c.NO_MUTED_PREF,c.NO_VOLUME_PREF,c.LANG,c.LOOP,c.LIVE_EDGE_OFFSET,c.SEEK_TO_LIVE_OFFSET,c.NO_AUTO_SEEK_TO_LIVE)}get mediaStore(){return p(this,L)}set mediaStore(e){var i,r;if(p(this,L)&&((i=p(this,Se))==null||i.call(this),be(this,Se,void 0)),be(this,L,e),!p(this,L)&&!this.hasAttribute(c.NO_DEFAULT_STORE)){Je(this,Ir,jn).call(this);return}be(this,Se,(r=p(this,L))==null?void 0:r.subscribe(p(this,Ii)))}get fullscreenElement(){var e;return(e=p(this,Si))!=null?e:this}set fullscreenElement(e){var i;this.hasAttribute(c.FULLSCREEN_ELEMENT)&&this.removeAttribute(c.FULLSCREEN_ELEMENT),be(this,Si,e),(i=p(this,L))==null||i.dispatch({type:"fullscreenelementchangerequest",detail:this.fullscreenElement})}get defaultSubtitles(){return S(this,c.DEFAULT_SUBTITLES)}set defaultSubtitles(e){I(this,c.DEFAULT_SUBTITLES,e)}get defaultStreamType(){return C(this,c.DEFAULT_STREAM_TYPE)}set defaultStreamType(e){D(this,c.DEFAULT_STREAM_TYPE,e)}get defaultDuration(){return J(this,c.DEFAULT_DURATION)}set defaultDuration(e){j(this,c.DEFAULT_DURATION,e)}get noHotkeys(){return S(this,c.NO_HOTKEYS)}set noHotkeys(e){I(this,c.NO_HOTKEYS,e)}get keysUsed(){return C(this,c.KEYS_USED)}set keysUsed(e){D(this,c.KEYS_USED,e)}get liveEdgeOffset(){return J(this,c.LIVE_EDGE_OFFSET)}set liveEdgeOffset(e){j(this,c.LIVE_EDGE_OFFSET,e)}get noAutoSeekToLive(){return S(this,c.NO_AUTO_SEEK_TO_LIVE)}set noAutoSeekToLive(e){I(this,c.NO_AUTO_SEEK_TO_LIVE,e)}get noVolumePref(){return S(this,c.NO_VOLUME_PREF)}set noVolumePref(e){I(this,c.NO_VOLUME_PREF,e)}get noMutedPref(){return S(this,c.NO_MUTED_PREF)}set noMutedPref(e){I(this,c.NO_MUTED_PREF,e)}get noSubtitlesLangPref(){return S(this,c.NO_SUBTITLES_LANG_PREF)}set noSubtitlesLangPref(e){I(this,c.NO_SUBTITLES_LANG_PREF,e)}get noDefaultStore(){return S(this,c.NO_DEFAULT_STORE)}set noDefaultStore(e){I(this,c.NO_DEFAULT_STORE,e)}get resolvedLang(){return Gs()}attributeChangedCallback(e,i,r){var n,a,s,d,u,g,k,T,E,h,b,v;if(super.attributeChangedCallback(e,i,r),e===c.NO_HOTKEYS)r!==i&&r===""?(this.hasAttribute(c.HOTKEYS)&&console.warn("Media Chrome: Both `hotkeys` and `nohotkeys` have been set. All hotkeys will be disabled."),this.disableHotkeys()):r!==i&&r===null&&this.enableHotkeys(),Je(this,Mi,Mr).call(this);else if(e===c.HOTKEYS)p(this,Be).value=r,Je(this,Mi,Mr).call(this);else if(e===c.DEFAULT_SUBTITLES&&r!==i)(n=p(this,L))==null||n.dispatch({type:"optionschangerequest",detail:{defaultSubtitles:this.hasAttribute(c.DEFAULT_SUBTITLES)}});else if(e===c.DEFAULT_STREAM_TYPE)(s=p(this,L))==null||s.dispatch({type:"optionschangerequest",detail:{defaultStreamType:(a=this.getAttribute(c.DEFAULT_STREAM_TYPE))!=null?a:void 0}});else if(e===c.LIVE_EDGE_OFFSET&&r!==i)(d=p(this,L))==null||d.dispatch({type:"optionschangerequest",detail:{liveEdgeOffset:this.hasAttribute(c.LIVE_EDGE_OFFSET)?+this.getAttribute(c.LIVE_EDGE_OFFSET):void 0,seekToLiveOffset:this.hasAttribute(c.SEEK_TO_LIVE_OFFSET)?+this.getAttribute(c.SEEK_TO_LIVE_OFFSET):this.hasAttribute(c.LIVE_EDGE_OFFSET)?+this.getAttribute(c.LIVE_EDGE_OFFSET):void 0}});else if(e===c.SEEK_TO_LIVE_OFFSET&&r!==i)(u=p(this,L))==null||u.dispatch({type:"optionschangerequest",detail:{seekToLiveOffset:this.hasAttribute(c.SEEK_TO_LIVE_OFFSET)?+this.getAttribute(c.SEEK_TO_LIVE_OFFSET):this.hasAttribute(c.LIVE_EDGE_OFFSET)?+this.getAttribute(c.LIVE_EDGE_OFFSET):void 0}});else if(e===c.NO_AUTO_SEEK_TO_LIVE)(g=p(this,L))==null||g.dispatch({type:"optionschangerequest",detail:{noAutoSeekToLive:this.hasAttribute(c.NO_AUTO_SEEK_TO_LIVE)}});else if(e===c.FULLSCREEN_ELEMENT){let w=r?(k=this.getRootNode())==null?void 0:k.getElementById(r):void 0;be(this,Si,w),(T=p(this,L))==null||T.dispatch({type:"fullscreenelementchangerequest",detail:this.fullscreenElement})}else e===c.LANG&&r!==i?(Ks(r),(E=p(this,L))==null||E.dispatch({type:"optionschangerequest",detail:{mediaLang:r}})):e===c.LOOP&&r!==i?(h=p(this,L))==null||h.dispatch({type:m.MEDIA_LOOP_REQUEST,detail:r!=null}):e===c.NO_VOLUME_PREF&&r!==i?(b=p(this,L))==null||b.dispatch({type:"optionschangerequest",detail:{noVolumePref:this.hasAttribute(c.NO_VOLUME_PREF)}}):e===c.NO_MUTED_PREF&&r!==i&&((v=p(this,L))==null||v.dispatch({type:"optionschangerequest",detail:{noMutedPref:this.hasAttribute(c.NO_MUTED_PREF)}}))}connectedCallback(){var e,i,r;this.associateElement(this),!p(this,L)&&!this.hasAttribute(c.NO_DEFAULT_STORE)&&Je(this,Ir,jn).call(this),(e=p(this,L))==null||e.dispatch({type:"documentelementchangerequest",detail:P}),(i=p(this,L))==null||i.dispatch({type:"fullscreenelementchangerequest",detail:this.fullscreenElement}),super.connectedCallback(),p(this,L)&&!p(this,Se)&&be(this,Se,(r=p(this,L))==null?void 0:r.subscribe(p(this,Ii))),p(this,wi)!==void 0&&p(this,L)&&this.media&&setTimeout(()=>{var n,a,s;(a=(n=this.media)==null?void 0:n.textTracks)!=null&&a.length&&((s=p(this,L))==null||s.dispatch({type:m.MEDIA_TOGGLE_SUBTITLES_REQUEST,detail:p(this,wi)}))},0),this.hasAttribute(c.NO_HOTKEYS)?this.disableHotkeys():this.enableHotkeys()}disconnectedCallback(){var e,i,r,n,a,s;if((e=super.disconnectedCallback)==null||e.call(this),this.disableHotkeys(),p(this,L)){let d=p(this,L).getState();be(this,wi,!!((i=d.mediaSubtitlesShowing)!=null&&i.length)),(r=p(this,L))==null||r.dispatch({type:"fullscreenelementchangerequest",detail:void 0}),(n=p(this,L))==null||n.dispatch({type:"documentelementchangerequest",detail:void 0}),(a=p(this,L))==null||a.dispatch({type:m.MEDIA_TOGGLE_SUBTITLES_REQUEST,detail:!1})}p(this,Se)&&((s=p(this,Se))==null||s.call(this),be(this,Se,void 0)),this.unassociateElement(this),p(this,de)&&(p(this,de).remove(),be(this,de,null))}mediaSetCallback(e){var i;super.mediaSetCallback(e),(i=p(this,L))==null||i.dispatch({type:"mediaelementchangerequest",detail:e}),e.hasAttribute("tabindex")||(e.tabIndex=-1)}mediaUnsetCallback(e){var i;super.mediaUnsetCallback(e),(i=p(this,L))==null||i.dispatch({type:"mediaelementchangerequest",detail:void 0})}propagateMediaState(e,i){Io(this.mediaStateReceivers,e,i)}associateElement(e){if(!e)return;let{associatedElementSubscriptions:i}=this;if(i.has(e))return;let r=this.registerMediaStateReceiver.bind(this),n=this.unregisterMediaStateReceiver.bind(this),a=yd(e,r,n);Object.values(m).forEach(s=>{e.addEventListener(s,p(this,Sr))}),i.set(e,a)}unassociateElement(e){if(!e)return;let{associatedElementSubscriptions:i}=this;if(!i.has(e))return;i.get(e)(),i.delete(e),Object.values(m).forEach(n=>{e.removeEventListener(n,p(this,Sr))})}registerMediaStateReceiver(e){if(!e)return;let i=this.mediaStateReceivers;i.indexOf(e)>-1||(i.push(e),p(this,L)&&Object.entries(p(this,L).getState()).forEach(([n,a])=>{Io([e],n,a)}))}unregisterMediaStateReceiver(e){let i=this.mediaStateReceivers,r=i.indexOf(e);r<0||i.splice(r,1)}enableHotkeys(){this.addEventListener("keydown",Je(this,wr,ea))}disableHotkeys(){this.removeEventListener("keydown",Je(this,wr,ea)),this.removeEventListener("keyup",p(this,bt))}get hotkeys(){return p(this,Be)}set hotkeys(e){D(this,c.HOTKEYS,e)}keyboardShortcutHandler(e){var i,r,n,a,s,d,u,g,k;let T=e.target;if(((n=(r=(i=T.getAttribute(c.KEYS_USED))==null?void 0:i.split(" "))!=null?r:T?.keysUsed)!=null?n:[]).map(y=>y==="Space"?" ":y).filter(Boolean).includes(e.key))return;let h,b,v;if(!(p(this,Be).contains(Er(e.key))||e.shiftKey&&(e.key==="/"||e.key==="?")&&p(this,Be).contains("noshift+/")))switch(e.key){case" ":case"k":h=p(this,L).getState().mediaPaused?m.MEDIA_PLAY_REQUEST:m.MEDIA_PAUSE_REQUEST,this.dispatchEvent(new l.CustomEvent(h,{composed:!0,bubbles:!0}));break;case"m":h=this.mediaStore.getState().mediaVolumeLevel==="off"?m.MEDIA_UNMUTE_REQUEST:m.MEDIA_MUTE_REQUEST,this.dispatchEvent(new l.CustomEvent(h,{composed:!0,bubbles:!0}));break;case"f":h=this.mediaStore.getState().mediaIsFullscreen?m.MEDIA_EXIT_FULLSCREEN_REQUEST:m.MEDIA_ENTER_FULLSCREEN_REQUEST,this.dispatchEvent(new l.CustomEvent(h,{composed:!0,bubbles:!0}));break;case"c":this.dispatchEvent(new l.CustomEvent(m.MEDIA_TOGGLE_SUBTITLES_REQUEST,{composed:!0,bubbles:!0}));break;case"ArrowLeft":case"j":{let y=this.hasAttribute(c.KEYBOARD_BACKWARD_SEEK_OFFSET)?+this.getAttribute(c.KEYBOARD_BACKWARD_SEEK_OFFSET):To;b=Math.max(((a=this.mediaStore.getState().mediaCurrentTime)!=null?a:0)-y,0),v=new l.CustomEvent(m.MEDIA_SEEK_REQUEST,{composed:!0,bubbles:!0,detail:b}),this.dispatchEvent(v);break}case"ArrowRight":case"l":{let y=this.hasAttribute(c.KEYBOARD_FORWARD_SEEK_OFFSET)?+this.getAttribute(c.KEYBOARD_FORWARD_SEEK_OFFSET):To;b=Math.max(((s=this.mediaStore.getState().mediaCurrentTime)!=null?s:0)+y,0),v=new l.CustomEvent(m.MEDIA_SEEK_REQUEST,{composed:!0,bubbles:!0,detail:b}),this.dispatchEvent(v);break}case"ArrowUp":{let y=this.hasAttribute(c.KEYBOARD_UP_VOLUME_STEP)?+this.getAttribute(c.KEYBOARD_UP_VOLUME_STEP):Ao;b=Math.min(((d=this.mediaStore.getState().mediaVolume)!=null?d:1)+y,1),v=new l.CustomEvent(m.MEDIA_VOLUME_REQUEST,{composed:!0,bubbles:!0,detail:b}),this.dispatchEvent(v);break}case"ArrowDown":{let y=this.hasAttribute(c.KEYBOARD_DOWN_VOLUME_STEP)?+this.getAttribute(c.KEYBOARD_DOWN_VOLUME_STEP):Ao;b=Math.max(((u=this.mediaStore.getState().mediaVolume)!=null?u:1)-y,0),v=new l.CustomEvent(m.MEDIA_VOLUME_REQUEST,{composed:!0,bubbles:!0,detail:b}),this.dispatchEvent(v);break}case"<":{let y=(g=this.mediaStore.getState().mediaPlaybackRate)!=null?g:1;b=Math.max(y-ko,fd).toFixed(2),v=new l.CustomEvent(m.MEDIA_PLAYBACK_RATE_REQUEST,{composed:!0,bubbles:!0,detail:b}),this.dispatchEvent(v);break}case">":{let y=(k=this.mediaStore.getState().mediaPlaybackRate)!=null?k:1;b=Math.min(y+ko,gd).toFixed(2),v=new l.CustomEvent(m.MEDIA_PLAYBACK_RATE_REQUEST,{composed:!0,bubbles:!0,detail:b}),this.dispatchEvent(v);break}case"/":case"?":{e.shiftKey&&Je(this,ta,wo).call(this);break}case"p":{h=this.mediaStore.getState().mediaIsPip?m.MEDIA_EXIT_PIP_REQUEST:m.MEDIA_ENTER_PIP_REQUEST,v=new l.CustomEvent(h,{composed:!0,bubbles:!0}),this.dispatchEvent(v);break}default:break}}};Be=new WeakMap;Si=new WeakMap;L=new WeakMap;de=new WeakMap;Ii=new WeakMap;Se=new WeakMap;Sr=new WeakMap;wi=new WeakMap;Ir=new WeakSet;jn=function(){var t;this.mediaStore=bo({media:this.media,fullscreenElement:this.fullscreenElement,options:{defaultSubtitles:this.hasAttribute(c.DEFAULT_SUBTITLES),defaultDuration:this.hasAttribute(c.DEFAULT_DURATION)?+this.getAttribute(c.DEFAULT_DURATION):void 0,defaultStreamType:(t=this.getAttribute(c.DEFAULT_STREAM_TYPE))!=null?t:void 0,liveEdgeOffset:this.hasAttribute(c.LIVE_EDGE_OFFSET)?+this.getAttribute(c.LIVE_EDGE_OFFSET):void 0,seekToLiveOffset:this.hasAttribute(c.SEEK_TO_LIVE_OFFSET)?+this.getAttribute(c.SEEK_TO_LIVE_OFFSET):this.hasAttribute(c.LIVE_EDGE_OFFSET)?+this.getAttribute(c.LIVE_EDGE_OFFSET):void 0,noAutoSeekToLive:this.hasAttribute(c.NO_AUTO_SEEK_TO_LIVE),noVolumePref:this.hasAttribute(c.NO_VOLUME_PREF),noMutedPref:this.hasAttribute(c.NO_MUTED_PREF),noSubtitlesLangPref:this.hasAttribute(c.NO_SUBTITLES_LANG_PREF)}})};bt=new WeakMap;wr=new WeakSet;ea=function(t){var e;let{metaKey:i,altKey:r,key:n,shiftKey:a}=t,s=a&&(n==="/"||n==="?");if(s&&((e=p(this,de))!=null&&e.open)){this.removeEventListener("keyup",p(this,bt));return}if(i||r||!s&&!Mo.includes(n)){this.removeEventListener("keyup",p(this,bt));return}let d=t.target,u=d instanceof HTMLElement&&(d.tagName.toLowerCase()==="media-volume-range"||d.tagName.toLowerCase()==="media-time-range");[" ","ArrowLeft","ArrowRight","ArrowUp","ArrowDown"].includes(n)&&!p(this,Be).contains(Er(n))&&!u&&t.preventDefault(),this.addEventListener("keyup",p(this,bt),{once:!0})};Mi=new WeakSet;Mr=function(){p(this,de)&&(p(this,de).hotkeys=p(this,Be).value||void 0,(this.noHotkeys||p(this,Be).contains("noshift+/"))&&(p(this,de).open=!1))};ta=new WeakSet;wo=function(){p(this,de)||(be(this,de,P.createElement("media-keyboard-shortcuts-dialog")),Je(this,Mi,Mr).call(this),this.appendChild(p(this,de))),p(this,de).open=!0};var _d=Object.values(o),bd=Object.values(Dn),Lo=t=>{var e,i,r,n;let{observedAttributes:a}=t.constructor;!a&&((e=t.nodeName)!=null&&e.includes("-"))&&(l.customElements.upgrade(t),{observedAttributes:a}=t.constructor);let s=(n=(r=(i=t?.getAttribute)==null?void 0:i.call(t,M.MEDIA_CHROME_ATTRIBUTES))==null?void 0:r.split)==null?void 0:n.call(r,/\s+/);return Array.isArray(a||s)?(a||s).filter(d=>_d.includes(d)):[]},Td=t=>{var e,i;return(e=t.nodeName)!=null&&e.includes("-")&&l.customElements.get((i=t.nodeName)==null?void 0:i.toLowerCase())&&!(t instanceof l.customElements.get(t.nodeName.toLowerCase()))&&l.customElements.upgrade(t),bd.some(r=>r in t)},ra=t=>Td(t)||!!Lo(t).length,yo=t=>{var e;return(e=t?.join)==null?void 0:e.call(t,":")},So={[o.MEDIA_SUBTITLES_LIST]:Qn,[o.MEDIA_SUBTITLES_SHOWING]:Qn,[o.MEDIA_SEEKABLE]:yo,[o.MEDIA_BUFFERED]:t=>t?.map(yo).join(" "),[o.MEDIA_PREVIEW_COORDS]:t=>t?.join(" "),[o.MEDIA_RENDITION_LIST]:ro,[o.MEDIA_AUDIO_TRACK_LIST]:no},Ad=async(t,e,i)=>{var r,n;if(t.isConnected||await br(0),typeof i=="boolean"||i==null)return I(t,e,i);if(typeof i=="number")return j(t,e,i);if(typeof i=="string")return D(t,e,i);if(Array.isArray(i)&&!i.length)return t.removeAttribute(e);let a=(n=(r=So[e])==null?void 0:r.call(So,i))!=null?n:i;return t.setAttribute(e,a)},kd=t=>{var e;return!!((e=t.closest)!=null&&e.call(t,'*[slot="media"]'))},_t=(t,e)=>{if(kd(t))return;let i=(n,a)=>{var s,d;ra(n)&&a(n);let{children:u=[]}=n??{},g=(d=(s=n?.shadowRoot)==null?void 0:s.children)!=null?d:[];[...u,...g].forEach(T=>_t(T,a))},r=t?.nodeName.toLowerCase();if(r.includes("-")&&!ra(t)){l.customElements.whenDefined(r).then(()=>{i(t,e)});return}i(t,e)},Io=(t,e,i)=>{t.forEach(r=>{if(e in r){r[e]=i;return}let n=Lo(r),a=e.toLowerCase();n.includes(a)&&Ad(r,a,i)})},yd=(t,e,i)=>{_t(t,e);let r=k=>{var T;let E=(T=k?.composedPath()[0])!=null?T:k.target;e(E)},n=k=>{var T;let E=(T=k?.composedPath()[0])!=null?T:k.target;i(E)};t.addEventListener(m.REGISTER_MEDIA_STATE_RECEIVER,r),t.addEventListener(m.UNREGISTER_MEDIA_STATE_RECEIVER,n);let a=k=>{k.forEach(T=>{let{addedNodes:E=[],removedNodes:h=[],type:b,target:v,attributeName:w}=T;b==="childList"?(Array.prototype.forEach.call(E,y=>_t(y,e)),Array.prototype.forEach.call(h,y=>_t(y,i))):b==="attributes"&&w===M.MEDIA_CHROME_ATTRIBUTES&&(ra(v)?e(v):i(v))})},s=[],d=k=>{let T=k.target;T.name!=="media"&&(s.forEach(E=>_t(E,i)),s=[...T.assignedElements({flatten:!0})],s.forEach(E=>_t(E,e)))};t.addEventListener("slotchange",d);let u=new MutationObserver(a);return u.observe(t,{childList:!0,attributes:!0,subtree:!0}),()=>{_t(t,i),t.removeEventListener("slotchange",d),u.disconnect(),t.removeEventListener(m.REGISTER_MEDIA_STATE_RECEIVER,r),t.removeEventListener(m.UNREGISTER_MEDIA_STATE_RECEIVER,n)}};l.customElements.get("media-controller")||l.customElements.define("media-controller",ia);var Ro=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Lr=(t,e,i)=>(Ro(t,e,"read from private field"),i?i.call(t):e.get(t)),Sd=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},Rr=(t,e,i,r)=>(Ro(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),Ie;function Id(t){return`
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
  `}var Li=class extends l.HTMLElement{constructor(){if(super(),Sd(this,Ie,void 0),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=$(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(e)}}static get observedAttributes(){return[M.MEDIA_CONTROLLER]}attributeChangedCallback(e,i,r){var n,a,s,d,u;e===M.MEDIA_CONTROLLER&&(i&&((a=(n=Lr(this,Ie))==null?void 0:n.unassociateElement)==null||a.call(n,this),Rr(this,Ie,null)),r&&this.isConnected&&(Rr(this,Ie,(s=this.getRootNode())==null?void 0:s.getElementById(r)),(u=(d=Lr(this,Ie))==null?void 0:d.associateElement)==null||u.call(d,this)))}connectedCallback(){var e,i,r;let n=this.getAttribute(M.MEDIA_CONTROLLER);n&&(Rr(this,Ie,(e=this.getRootNode())==null?void 0:e.getElementById(n)),(r=(i=Lr(this,Ie))==null?void 0:i.associateElement)==null||r.call(i,this))}disconnectedCallback(){var e,i;(i=(e=Lr(this,Ie))==null?void 0:e.unassociateElement)==null||i.call(e,this),Rr(this,Ie,null)}};Ie=new WeakMap;Li.shadowRootOptions={mode:"open"};Li.getTemplateHTML=Id;l.customElements.get("media-control-bar")||l.customElements.define("media-control-bar",Li);var Gt={PLACEMENT:"placement",BOUNDS:"bounds"};function wd(t){return`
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
  `}var qt=class extends l.HTMLElement{constructor(){if(super(),this.updateXOffset=()=>{var e;if(!sr(this,{checkOpacity:!1,checkVisibilityCSS:!1}))return;let i=this.placement;if(i==="left"||i==="right"){this.style.removeProperty("--media-tooltip-offset-x");return}let r=getComputedStyle(this),n=(e=ye(this,"#"+this.bounds))!=null?e:Ye(this);if(!n)return;let{x:a,width:s}=n.getBoundingClientRect(),{x:d,width:u}=this.getBoundingClientRect(),g=d+u,k=a+s,T=r.getPropertyValue("--media-tooltip-offset-x"),E=T?parseFloat(T.replace("px","")):0,h=r.getPropertyValue("--media-tooltip-container-margin"),b=h?parseFloat(h.replace("px","")):0,v=d-a+E-b,w=g-k+E+b;if(v<0){this.style.setProperty("--media-tooltip-offset-x",`${v}px`);return}if(w>0){this.style.setProperty("--media-tooltip-offset-x",`${w}px`);return}this.style.removeProperty("--media-tooltip-offset-x")},!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=$(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(e)}if(this.arrowEl=this.shadowRoot.querySelector("#arrow"),Object.prototype.hasOwnProperty.call(this,"placement")){let e=this.placement;delete this.placement,this.placement=e}}static get observedAttributes(){return[Gt.PLACEMENT,Gt.BOUNDS]}get placement(){return C(this,Gt.PLACEMENT)}set placement(e){D(this,Gt.PLACEMENT,e)}get bounds(){return C(this,Gt.BOUNDS)}set bounds(e){D(this,Gt.BOUNDS,e)}};qt.shadowRootOptions={mode:"open"};qt.getTemplateHTML=wd;l.customElements.get("media-tooltip")||l.customElements.define("media-tooltip",qt);var aa=qt;var la=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},K=(t,e,i)=>(la(t,e,"read from private field"),i?i.call(t):e.get(t)),Tt=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},Dr=(t,e,i,r)=>(la(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),Do=(t,e,i)=>(la(t,e,"access private method"),i),we,Qt,sa,xo,et,Yt,xr,oa,Co,je={TOOLTIP_PLACEMENT:"tooltipplacement",DISABLED:"disabled",NO_TOOLTIP:"notooltip"};function Md(t,e={}){return`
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
        <template shadowrootmode="${aa.shadowRootOptions.mode}">
          ${aa.getTemplateHTML({})}
        </template>
        <slot name="tooltip-content">
          ${this.getTooltipContentHTML(t)}
        </slot>
      </media-tooltip>
    </slot>
  `}function Ld(t,e){return`
    <slot></slot>
  `}function Rd(){return""}var X=class extends l.HTMLElement{constructor(){if(super(),Tt(this,sa),Tt(this,oa),Tt(this,we,void 0),this.preventClick=!1,this.tooltipEl=null,Tt(this,Qt,e=>{this.preventClick||this.handleClick(e),setTimeout(K(this,et),0)}),Tt(this,et,()=>{var e,i;(i=(e=this.tooltipEl)==null?void 0:e.updateXOffset)==null||i.call(e)}),Tt(this,Yt,e=>{let{key:i}=e;if(!this.keysUsed.includes(i)){this.removeEventListener("keyup",K(this,Yt));return}this.preventClick||this.handleClick(e)}),Tt(this,xr,e=>{let{metaKey:i,altKey:r,key:n}=e;if(i||r||!this.keysUsed.includes(n)){this.removeEventListener("keyup",K(this,Yt));return}this.addEventListener("keyup",K(this,Yt),{once:!0})}),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=$(this.attributes),i=this.constructor.getTemplateHTML(e);this.shadowRoot.setHTMLUnsafe?this.shadowRoot.setHTMLUnsafe(i):this.shadowRoot.innerHTML=i}this.tooltipEl=this.shadowRoot.querySelector("media-tooltip")}static get observedAttributes(){return["disabled",je.TOOLTIP_PLACEMENT,M.MEDIA_CONTROLLER,o.MEDIA_LANG]}enable(){this.addEventListener("click",K(this,Qt)),this.addEventListener("keydown",K(this,xr)),this.tabIndex=0}disable(){this.removeEventListener("click",K(this,Qt)),this.removeEventListener("keydown",K(this,xr)),this.removeEventListener("keyup",K(this,Yt)),this.tabIndex=-1}attributeChangedCallback(e,i,r){var n,a,s,d,u;e===M.MEDIA_CONTROLLER?(i&&((a=(n=K(this,we))==null?void 0:n.unassociateElement)==null||a.call(n,this),Dr(this,we,null)),r&&this.isConnected&&(Dr(this,we,(s=this.getRootNode())==null?void 0:s.getElementById(r)),(u=(d=K(this,we))==null?void 0:d.associateElement)==null||u.call(d,this))):e==="disabled"&&r!==i?r==null?this.enable():this.disable():e===je.TOOLTIP_PLACEMENT&&this.tooltipEl&&r!==i?this.tooltipEl.placement=r:e===o.MEDIA_LANG&&(this.shadowRoot.querySelector('slot[name="tooltip-content"]').innerHTML=this.constructor.getTooltipContentHTML()),Do(this,sa,xo).call(this)&&K(this,et).call(this)}connectedCallback(){var e,i,r;let{style:n}=N(this.shadowRoot,":host");n.setProperty("display",`var(--media-control-display, var(--${this.localName}-display, inline-flex))`),this.hasAttribute("disabled")?this.disable():this.enable(),this.setAttribute("role","button");let a=this.getAttribute(M.MEDIA_CONTROLLER);a&&(Dr(this,we,(e=this.getRootNode())==null?void 0:e.getElementById(a)),(r=(i=K(this,we))==null?void 0:i.associateElement)==null||r.call(i,this)),l.customElements.whenDefined("media-tooltip").then(()=>Do(this,oa,Co).call(this))}disconnectedCallback(){var e,i;this.disable(),(i=(e=K(this,we))==null?void 0:e.unassociateElement)==null||i.call(e,this),Dr(this,we,null),this.removeEventListener("mouseenter",K(this,et)),this.removeEventListener("focus",K(this,et)),this.removeEventListener("click",K(this,Qt))}get keysUsed(){return["Enter"," "]}get tooltipPlacement(){return C(this,je.TOOLTIP_PLACEMENT)}set tooltipPlacement(e){D(this,je.TOOLTIP_PLACEMENT,e)}get mediaController(){return C(this,M.MEDIA_CONTROLLER)}set mediaController(e){D(this,M.MEDIA_CONTROLLER,e)}get disabled(){return S(this,je.DISABLED)}set disabled(e){I(this,je.DISABLED,e)}get noTooltip(){return S(this,je.NO_TOOLTIP)}set noTooltip(e){I(this,je.NO_TOOLTIP,e)}handleClick(e){}};we=new WeakMap;Qt=new WeakMap;sa=new WeakSet;xo=function(){try{return this.matches(":hover, :focus-visible")}catch{return this.matches(":hover, :focus")}};et=new WeakMap;Yt=new WeakMap;xr=new WeakMap;oa=new WeakSet;Co=function(){this.addEventListener("mouseenter",K(this,et)),this.addEventListener("focus",K(this,et)),this.addEventListener("click",K(this,Qt));let t=this.tooltipPlacement;t&&this.tooltipEl&&(this.tooltipEl.placement=t)};X.shadowRootOptions={mode:"open"};X.getTemplateHTML=Md;X.getSlotTemplateHTML=Ld;X.getTooltipContentHTML=Rd;l.customElements.get("media-chrome-button")||l.customElements.define("media-chrome-button",X);var Uo=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Dd=(t,e,i)=>(Uo(t,e,"read from private field"),i?i.call(t):e.get(t)),xd=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},Cd=(t,e,i,r)=>(Uo(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),Cr,Od=`<svg aria-hidden="true" viewBox="0 0 26 24">
  <path d="M16 3v2.5h3.5V9H22V3h-6ZM4 9h2.5V5.5H10V3H4v6Zm15.5 9.5H16V21h6v-6h-2.5v3.5ZM6.5 15H4v6h6v-2.5H6.5V15Z"/>
</svg>`,Ud=`<svg aria-hidden="true" viewBox="0 0 26 24">
  <path d="M18.5 6.5V3H16v6h6V6.5h-3.5ZM16 21h2.5v-3.5H22V15h-6v6ZM4 17.5h3.5V21H10v-6H4v2.5Zm3.5-11H4V9h6V3H7.5v3.5Z"/>
</svg>`;function Pd(t){return`
    <style>
      :host([${o.MEDIA_IS_FULLSCREEN}]) slot[name=icon] slot:not([name=exit]) {
        display: none !important;
      }

      
      :host(:not([${o.MEDIA_IS_FULLSCREEN}])) slot[name=icon] slot:not([name=enter]) {
        display: none !important;
      }

      :host([${o.MEDIA_IS_FULLSCREEN}]) slot[name=tooltip-enter],
      :host(:not([${o.MEDIA_IS_FULLSCREEN}])) slot[name=tooltip-exit] {
        display: none;
      }
    </style>

    <slot name="icon">
      <slot name="enter">${Od}</slot>
      <slot name="exit">${Ud}</slot>
    </slot>
  `}function Nd(){return`
    <slot name="tooltip-enter">${A("Enter fullscreen mode")}</slot>
    <slot name="tooltip-exit">${A("Exit fullscreen mode")}</slot>
  `}var Oo=t=>{let e=t.mediaIsFullscreen?A("exit fullscreen mode"):A("enter fullscreen mode");t.setAttribute("aria-label",e)},Ri=class extends X{constructor(){super(...arguments),xd(this,Cr,null)}static get observedAttributes(){return[...super.observedAttributes,o.MEDIA_IS_FULLSCREEN,o.MEDIA_FULLSCREEN_UNAVAILABLE]}connectedCallback(){super.connectedCallback(),Oo(this)}attributeChangedCallback(e,i,r){super.attributeChangedCallback(e,i,r),e===o.MEDIA_IS_FULLSCREEN&&Oo(this)}get mediaFullscreenUnavailable(){return C(this,o.MEDIA_FULLSCREEN_UNAVAILABLE)}set mediaFullscreenUnavailable(e){D(this,o.MEDIA_FULLSCREEN_UNAVAILABLE,e)}get mediaIsFullscreen(){return S(this,o.MEDIA_IS_FULLSCREEN)}set mediaIsFullscreen(e){I(this,o.MEDIA_IS_FULLSCREEN,e)}handleClick(e){Cd(this,Cr,e);let i=Dd(this,Cr)instanceof PointerEvent,r=this.mediaIsFullscreen?new l.CustomEvent(m.MEDIA_EXIT_FULLSCREEN_REQUEST,{composed:!0,bubbles:!0}):new l.CustomEvent(m.MEDIA_ENTER_FULLSCREEN_REQUEST,{composed:!0,bubbles:!0,detail:i});this.dispatchEvent(r)}};Cr=new WeakMap;Ri.getSlotTemplateHTML=Pd;Ri.getTooltipContentHTML=Nd;l.customElements.get("media-fullscreen-button")||l.customElements.define("media-fullscreen-button",Ri);var Hd=`<svg aria-hidden="true" viewBox="0 0 24 24">
  <path d="M16.5 12A4.5 4.5 0 0 0 14 8v2.18l2.45 2.45a4.22 4.22 0 0 0 .05-.63Zm2.5 0a6.84 6.84 0 0 1-.54 2.64L20 16.15A8.8 8.8 0 0 0 21 12a9 9 0 0 0-7-8.77v2.06A7 7 0 0 1 19 12ZM4.27 3 3 4.27 7.73 9H3v6h4l5 5v-6.73l4.25 4.25A6.92 6.92 0 0 1 14 18.7v2.06A9 9 0 0 0 17.69 19l2 2.05L21 19.73l-9-9L4.27 3ZM12 4 9.91 6.09 12 8.18V4Z"/>
</svg>`,Po=`<svg aria-hidden="true" viewBox="0 0 24 24">
  <path d="M3 9v6h4l5 5V4L7 9H3Zm13.5 3A4.5 4.5 0 0 0 14 8v8a4.47 4.47 0 0 0 2.5-4Z"/>
</svg>`,Fd=`<svg aria-hidden="true" viewBox="0 0 24 24">
  <path d="M3 9v6h4l5 5V4L7 9H3Zm13.5 3A4.5 4.5 0 0 0 14 8v8a4.47 4.47 0 0 0 2.5-4ZM14 3.23v2.06a7 7 0 0 1 0 13.42v2.06a9 9 0 0 0 0-17.54Z"/>
</svg>`;function Wd(t){return`
    <style>
      :host(:not([${o.MEDIA_VOLUME_LEVEL}])) slot[name=icon] slot:not([name=high]),
      :host([${o.MEDIA_VOLUME_LEVEL}=high]) slot[name=icon] slot:not([name=high]) {
        display: none !important;
      }

      :host([${o.MEDIA_VOLUME_LEVEL}=off]) slot[name=icon] slot:not([name=off]) {
        display: none !important;
      }

      :host([${o.MEDIA_VOLUME_LEVEL}=low]) slot[name=icon] slot:not([name=low]) {
        display: none !important;
      }

      :host([${o.MEDIA_VOLUME_LEVEL}=medium]) slot[name=icon] slot:not([name=medium]) {
        display: none !important;
      }

      :host(:not([${o.MEDIA_VOLUME_LEVEL}=off])) slot[name=tooltip-unmute],
      :host([${o.MEDIA_VOLUME_LEVEL}=off]) slot[name=tooltip-mute] {
        display: none;
      }
    </style>

    <slot name="icon">
      <slot name="off">${Hd}</slot>
      <slot name="low">${Po}</slot>
      <slot name="medium">${Po}</slot>
      <slot name="high">${Fd}</slot>
    </slot>
  `}function $d(){return`
    <slot name="tooltip-mute">${A("Mute")}</slot>
    <slot name="tooltip-unmute">${A("Unmute")}</slot>
  `}var No=t=>{let i=t.mediaVolumeLevel==="off"?A("unmute"):A("mute");t.setAttribute("aria-label",i)},Di=class extends X{static get observedAttributes(){return[...super.observedAttributes,o.MEDIA_VOLUME_LEVEL]}connectedCallback(){super.connectedCallback(),No(this)}attributeChangedCallback(e,i,r){super.attributeChangedCallback(e,i,r),e===o.MEDIA_VOLUME_LEVEL&&No(this)}get mediaVolumeLevel(){return C(this,o.MEDIA_VOLUME_LEVEL)}set mediaVolumeLevel(e){D(this,o.MEDIA_VOLUME_LEVEL,e)}handleClick(){let e=this.mediaVolumeLevel==="off"?m.MEDIA_UNMUTE_REQUEST:m.MEDIA_MUTE_REQUEST;this.dispatchEvent(new l.CustomEvent(e,{composed:!0,bubbles:!0}))}};Di.getSlotTemplateHTML=Wd;Di.getTooltipContentHTML=$d;l.customElements.get("media-mute-button")||l.customElements.define("media-mute-button",Di);var Ho=`<svg aria-hidden="true" viewBox="0 0 28 24">
  <path d="M24 3H4a1 1 0 0 0-1 1v16a1 1 0 0 0 1 1h20a1 1 0 0 0 1-1V4a1 1 0 0 0-1-1Zm-1 16H5V5h18v14Zm-3-8h-7v5h7v-5Z"/>
</svg>`;function Bd(t){return`
    <style>
      :host([${o.MEDIA_IS_PIP}]) slot[name=icon] slot:not([name=exit]) {
        display: none !important;
      }

      :host(:not([${o.MEDIA_IS_PIP}])) slot[name=icon] slot:not([name=enter]) {
        display: none !important;
      }

      :host([${o.MEDIA_IS_PIP}]) slot[name=tooltip-enter],
      :host(:not([${o.MEDIA_IS_PIP}])) slot[name=tooltip-exit] {
        display: none;
      }
    </style>

    <slot name="icon">
      <slot name="enter">${Ho}</slot>
      <slot name="exit">${Ho}</slot>
    </slot>
  `}function Vd(){return`
    <slot name="tooltip-enter">${A("Enter picture in picture mode")}</slot>
    <slot name="tooltip-exit">${A("Exit picture in picture mode")}</slot>
  `}var Fo=t=>{let e=t.mediaIsPip?A("exit picture in picture mode"):A("enter picture in picture mode");t.setAttribute("aria-label",e)},xi=class extends X{static get observedAttributes(){return[...super.observedAttributes,o.MEDIA_IS_PIP,o.MEDIA_PIP_UNAVAILABLE]}connectedCallback(){super.connectedCallback(),Fo(this)}attributeChangedCallback(e,i,r){super.attributeChangedCallback(e,i,r),e===o.MEDIA_IS_PIP&&Fo(this)}get mediaPipUnavailable(){return C(this,o.MEDIA_PIP_UNAVAILABLE)}set mediaPipUnavailable(e){D(this,o.MEDIA_PIP_UNAVAILABLE,e)}get mediaIsPip(){return S(this,o.MEDIA_IS_PIP)}set mediaIsPip(e){I(this,o.MEDIA_IS_PIP,e)}handleClick(){let e=this.mediaIsPip?m.MEDIA_EXIT_PIP_REQUEST:m.MEDIA_ENTER_PIP_REQUEST;this.dispatchEvent(new l.CustomEvent(e,{composed:!0,bubbles:!0}))}};xi.getSlotTemplateHTML=Bd;xi.getTooltipContentHTML=Vd;l.customElements.get("media-pip-button")||l.customElements.define("media-pip-button",xi);var Kd=`<svg aria-hidden="true" viewBox="0 0 24 24">
  <path d="m6 21 15-9L6 3v18Z"/>
</svg>`,Gd=`<svg aria-hidden="true" viewBox="0 0 24 24">
  <path d="M6 20h4V4H6v16Zm8-16v16h4V4h-4Z"/>
</svg>`;function qd(t){return`
    <style>
      :host([${o.MEDIA_PAUSED}]) slot[name=pause],
      :host(:not([${o.MEDIA_PAUSED}])) slot[name=play] {
        display: none !important;
      }

      :host([${o.MEDIA_PAUSED}]) slot[name=tooltip-pause],
      :host(:not([${o.MEDIA_PAUSED}])) slot[name=tooltip-play] {
        display: none;
      }
    </style>

    <slot name="icon">
      <slot name="play">${Kd}</slot>
      <slot name="pause">${Gd}</slot>
    </slot>
  `}function Yd(){return`
    <slot name="tooltip-play">${A("Play")}</slot>
    <slot name="tooltip-pause">${A("Pause")}</slot>
  `}var Wo=t=>{let e=t.mediaPaused?A("play"):A("pause");t.setAttribute("aria-label",e)},Ci=class extends X{static get observedAttributes(){return[...super.observedAttributes,o.MEDIA_PAUSED,o.MEDIA_ENDED]}connectedCallback(){super.connectedCallback(),Wo(this)}attributeChangedCallback(e,i,r){super.attributeChangedCallback(e,i,r),(e===o.MEDIA_PAUSED||e===o.MEDIA_LANG)&&Wo(this)}get mediaPaused(){return S(this,o.MEDIA_PAUSED)}set mediaPaused(e){I(this,o.MEDIA_PAUSED,e)}handleClick(){let e=this.mediaPaused?m.MEDIA_PLAY_REQUEST:m.MEDIA_PAUSE_REQUEST;this.dispatchEvent(new l.CustomEvent(e,{composed:!0,bubbles:!0}))}};Ci.getSlotTemplateHTML=qd;Ci.getTooltipContentHTML=Yd;l.customElements.get("media-play-button")||l.customElements.define("media-play-button",Ci);var $o=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Or=(t,e,i)=>($o(t,e,"read from private field"),i?i.call(t):e.get(t)),Qd=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},Ur=(t,e,i,r)=>($o(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),Me;function zd(t,e={}){return`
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
  `}function Xd(t,e){return`
    <slot></slot>
  `}var ce=class extends l.HTMLElement{constructor(){if(super(),Qd(this,Me,void 0),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=$(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(e)}}static get observedAttributes(){return[M.MEDIA_CONTROLLER]}attributeChangedCallback(e,i,r){var n,a,s,d,u;e===M.MEDIA_CONTROLLER&&(i&&((a=(n=Or(this,Me))==null?void 0:n.unassociateElement)==null||a.call(n,this),Ur(this,Me,null)),r&&this.isConnected&&(Ur(this,Me,(s=this.getRootNode())==null?void 0:s.getElementById(r)),(u=(d=Or(this,Me))==null?void 0:d.associateElement)==null||u.call(d,this)))}connectedCallback(){var e,i,r;let{style:n}=N(this.shadowRoot,":host");n.setProperty("display",`var(--media-control-display, var(--${this.localName}-display, inline-flex))`);let a=this.getAttribute(M.MEDIA_CONTROLLER);a&&(Ur(this,Me,(e=this.getRootNode())==null?void 0:e.getElementById(a)),(r=(i=Or(this,Me))==null?void 0:i.associateElement)==null||r.call(i,this))}disconnectedCallback(){var e,i;(i=(e=Or(this,Me))==null?void 0:e.unassociateElement)==null||i.call(e,this),Ur(this,Me,null)}};Me=new WeakMap;ce.shadowRootOptions={mode:"open"};ce.getTemplateHTML=zd;ce.getSlotTemplateHTML=Xd;l.customElements.get("media-text-display")||l.customElements.define("media-text-display",ce);var Bo=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Zd=(t,e,i)=>(Bo(t,e,"read from private field"),i?i.call(t):e.get(t)),Jd=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},jd=(t,e,i,r)=>(Bo(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),Pr,da=class extends ce{constructor(){super(),Jd(this,Pr,void 0),jd(this,Pr,this.shadowRoot.querySelector("slot"))}static get observedAttributes(){return[...super.observedAttributes,o.MEDIA_PREVIEW_CHAPTER,o.MEDIA_LANG]}attributeChangedCallback(e,i,r){if(super.attributeChangedCallback(e,i,r),(e===o.MEDIA_PREVIEW_CHAPTER||e===o.MEDIA_LANG)&&r!==i&&r!=null)if(Zd(this,Pr).textContent=r,r!==""){let n=A("chapter: {chapterName}",{chapterName:r});this.setAttribute("aria-valuetext",n)}else this.removeAttribute("aria-valuetext")}get mediaPreviewChapter(){return C(this,o.MEDIA_PREVIEW_CHAPTER)}set mediaPreviewChapter(e){D(this,o.MEDIA_PREVIEW_CHAPTER,e)}};Pr=new WeakMap;l.customElements.get("media-preview-chapter-display")||l.customElements.define("media-preview-chapter-display",da);var Vo=[{singular:"hour",plural:"hours"},{singular:"minute",plural:"minutes"},{singular:"second",plural:"seconds"}],Ko=(t,e)=>{let i=t===1?A(Vo[e].singular):A(Vo[e].plural);return`${t} ${i}`},At=t=>{if(!Bt(t))return"";let e=Math.abs(t),i=e!==t,r=new Date(0,0,0,0,0,e,0),a=[r.getHours(),r.getMinutes(),r.getSeconds()].map((s,d)=>s&&Ko(s,d)).filter(s=>s).join(", ");return i?A("{time} remaining",{time:a}):e===0?Ko(0,2):a};function kt(t,e){let i=!1;t<0&&(i=!0,t=0-t),t=t<0?0:t;let r=Math.floor(t%60),n=Math.floor(t/60%60),a=Math.floor(t/3600),s=Math.floor(e/60%60),d=Math.floor(e/3600);return(isNaN(t)||t===1/0)&&(a=n=r="0"),a=a>0||d>0?a+":":"",n=((a||s>=10)&&n<10?"0"+n:n)+":",r=r<10?"0"+r:r,(i?"-":"")+a+n+r}var Mm=Object.freeze({length:0,start(t){let e=t>>>0;if(e>=this.length)throw new DOMException(`Failed to execute 'start' on 'TimeRanges': The index provided (${e}) is greater than or equal to the maximum bound (${this.length}).`);return 0},end(t){let e=t>>>0;if(e>=this.length)throw new DOMException(`Failed to execute 'end' on 'TimeRanges': The index provided (${e}) is greater than or equal to the maximum bound (${this.length}).`);return 0}});var qo=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Go=(t,e,i)=>(qo(t,e,"read from private field"),i?i.call(t):e.get(t)),eu=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},tu=(t,e,i,r)=>(qo(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),Oi,ua=class extends ce{constructor(){super(),eu(this,Oi,void 0),tu(this,Oi,this.shadowRoot.querySelector("slot")),Go(this,Oi).textContent=kt(0)}static get observedAttributes(){return[...super.observedAttributes,o.MEDIA_PREVIEW_TIME]}attributeChangedCallback(e,i,r){super.attributeChangedCallback(e,i,r),e===o.MEDIA_PREVIEW_TIME&&r!=null&&(Go(this,Oi).textContent=kt(parseFloat(r)))}get mediaPreviewTime(){return J(this,o.MEDIA_PREVIEW_TIME)}set mediaPreviewTime(e){j(this,o.MEDIA_PREVIEW_TIME,e)}};Oi=new WeakMap;l.customElements.get("media-preview-time-display")||l.customElements.define("media-preview-time-display",ua);var ma=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Te=(t,e,i)=>(ma(t,e,"read from private field"),i?i.call(t):e.get(t)),yt=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},pa=(t,e,i,r)=>(ma(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),it=(t,e,i)=>(ma(t,e,"access private method"),i),zt,Le,$r,va,Qo,Fr,Ea,Ui,Nr,Hr,ca,tt={REMAINING:"remaining",SHOW_DURATION:"showduration",NO_TOGGLE:"notoggle"},Yo=[...Object.values(tt),o.MEDIA_CURRENT_TIME,o.MEDIA_DURATION,o.MEDIA_SEEKABLE],zo=["Enter"," "],iu="&nbsp;/&nbsp;",ha=(t,{timesSep:e=iu}={})=>{var i,r;let n=(i=t.mediaCurrentTime)!=null?i:0,[,a]=(r=t.mediaSeekable)!=null?r:[],s=0;Number.isFinite(t.mediaDuration)?s=t.mediaDuration:Number.isFinite(a)&&(s=a);let d=t.remaining?kt(0-(s-n)):kt(n);return t.showDuration?`${d}${e}${kt(s)}`:d},ru=t=>{var e;let i=t.mediaCurrentTime,[,r]=(e=t.mediaSeekable)!=null?e:[],n=null;if(Number.isFinite(t.mediaDuration)?n=t.mediaDuration:Number.isFinite(r)&&(n=r),i==null||n===null){t.setAttribute("aria-description",A("video not loaded, unknown time."));return}let a=t.remaining?At(0-(n-i)):At(i);if(!t.showDuration){t.setAttribute("aria-description",a);return}let s=At(n),d=A("{currentTime} of {totalTime}",{currentTime:a,totalTime:s});t.setAttribute("aria-description",d)};function nu(t,e){return`
    <slot>${ha(e)}</slot>
  `}var au=t=>{t.setAttribute("aria-label",A("playback time"))},Wr=class extends ce{constructor(){super(),yt(this,va),yt(this,Fr),yt(this,Ui),yt(this,Hr),yt(this,zt,void 0),yt(this,Le,null),yt(this,$r,e=>{let{metaKey:i,altKey:r,key:n}=e;if(i||r||!zo.includes(n)){this.removeEventListener("keyup",Te(this,Le));return}this.addEventListener("keyup",Te(this,Le))}),pa(this,zt,this.shadowRoot.querySelector("slot")),Te(this,zt).innerHTML=`${ha(this)}`}static get observedAttributes(){return[...super.observedAttributes,...Yo,"disabled"]}connectedCallback(){let{style:e}=N(this.shadowRoot,":host(:hover:not([notoggle]))");e.setProperty("cursor","var(--media-cursor, pointer)"),e.setProperty("background","var(--media-control-hover-background, rgba(50 50 70 / .7))"),this.setAttribute("aria-label",A("playback time")),it(this,Ui,Nr).call(this),super.connectedCallback()}toggleTimeDisplay(){this.noToggle||(this.hasAttribute("remaining")?this.removeAttribute("remaining"):this.setAttribute("remaining",""))}disconnectedCallback(){this.disable(),it(this,Fr,Ea).call(this),super.disconnectedCallback()}attributeChangedCallback(e,i,r){au(this),Yo.includes(e)?this.update():e==="disabled"&&r!==i?r==null?it(this,Ui,Nr).call(this):it(this,Hr,ca).call(this):e===tt.NO_TOGGLE&&r!==i&&(this.noToggle?it(this,Hr,ca).call(this):it(this,Ui,Nr).call(this)),super.attributeChangedCallback(e,i,r)}enable(){this.noToggle||(this.tabIndex=0)}disable(){this.tabIndex=-1}get remaining(){return S(this,tt.REMAINING)}set remaining(e){I(this,tt.REMAINING,e)}get showDuration(){return S(this,tt.SHOW_DURATION)}set showDuration(e){I(this,tt.SHOW_DURATION,e)}get noToggle(){return S(this,tt.NO_TOGGLE)}set noToggle(e){I(this,tt.NO_TOGGLE,e)}get mediaDuration(){return J(this,o.MEDIA_DURATION)}set mediaDuration(e){j(this,o.MEDIA_DURATION,e)}get mediaCurrentTime(){return J(this,o.MEDIA_CURRENT_TIME)}set mediaCurrentTime(e){j(this,o.MEDIA_CURRENT_TIME,e)}get mediaSeekable(){let e=this.getAttribute(o.MEDIA_SEEKABLE);if(e)return e.split(":").map(i=>+i)}set mediaSeekable(e){if(e==null){this.removeAttribute(o.MEDIA_SEEKABLE);return}this.setAttribute(o.MEDIA_SEEKABLE,e.join(":"))}update(){let e=ha(this);ru(this),e!==Te(this,zt).innerHTML&&(Te(this,zt).innerHTML=e)}};zt=new WeakMap;Le=new WeakMap;$r=new WeakMap;va=new WeakSet;Qo=function(){Te(this,Le)||(pa(this,Le,t=>{let{key:e}=t;if(!zo.includes(e)){this.removeEventListener("keyup",Te(this,Le));return}this.toggleTimeDisplay()}),this.addEventListener("keydown",Te(this,$r)),this.addEventListener("click",this.toggleTimeDisplay))};Fr=new WeakSet;Ea=function(){Te(this,Le)&&(this.removeEventListener("keyup",Te(this,Le)),this.removeEventListener("keydown",Te(this,$r)),this.removeEventListener("click",this.toggleTimeDisplay),pa(this,Le,null))};Ui=new WeakSet;Nr=function(){!this.noToggle&&!this.hasAttribute("disabled")&&(this.setAttribute("role","button"),this.enable(),it(this,va,Qo).call(this))};Hr=new WeakSet;ca=function(){this.removeAttribute("role"),this.disable(),it(this,Fr,Ea).call(this)};Wr.getSlotTemplateHTML=nu;l.customElements.get("media-time-display")||l.customElements.define("media-time-display",Wr);var ka=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},W=(t,e,i)=>(ka(t,e,"read from private field"),i?i.call(t):e.get(t)),Z=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},rt=(t,e,i,r)=>(ka(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),Ae=(t,e,i)=>(ka(t,e,"access private method"),i),Re,Zr,Br,Vr,ke,zr,Kr,Gr,qr,ya,Xo,Yr,fa,Qr,ga,Xr,Sa,_a,Zo,ba,Jo,Ta,jo,Aa,el;function su(t){return`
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
  `}function ou(t){return""}var De=class extends l.HTMLElement{constructor(){if(super(),Z(this,ya),Z(this,Yr),Z(this,Qr),Z(this,Xr),Z(this,_a),Z(this,ba),Z(this,Ta),Z(this,Aa),Z(this,Re,void 0),Z(this,Zr,void 0),Z(this,Br,void 0),Z(this,Vr,void 0),Z(this,ke,{}),Z(this,zr,[]),Z(this,Kr,()=>{if(this.range.matches(":focus-visible")){let{style:e}=N(this.shadowRoot,":host");e.setProperty("--_focus-visible-box-shadow","var(--_focus-box-shadow)")}}),Z(this,Gr,()=>{let{style:e}=N(this.shadowRoot,":host");e.removeProperty("--_focus-visible-box-shadow")}),Z(this,qr,()=>{let e=this.shadowRoot.querySelector("#segments-clipping");e&&e.parentNode.append(e)}),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=$(this.attributes),i=this.constructor.getTemplateHTML(e);this.shadowRoot.setHTMLUnsafe?this.shadowRoot.setHTMLUnsafe(i):this.shadowRoot.innerHTML=i}this.container=this.shadowRoot.querySelector("#container"),rt(this,Br,this.shadowRoot.querySelector("#startpoint")),rt(this,Vr,this.shadowRoot.querySelector("#endpoint")),this.range=this.shadowRoot.querySelector("#range"),this.appearance=this.shadowRoot.querySelector("#appearance")}static get observedAttributes(){return["disabled","aria-disabled",M.MEDIA_CONTROLLER]}attributeChangedCallback(e,i,r){var n,a,s,d,u;e===M.MEDIA_CONTROLLER?(i&&((a=(n=W(this,Re))==null?void 0:n.unassociateElement)==null||a.call(n,this),rt(this,Re,null)),r&&this.isConnected&&(rt(this,Re,(s=this.getRootNode())==null?void 0:s.getElementById(r)),(u=(d=W(this,Re))==null?void 0:d.associateElement)==null||u.call(d,this))):(e==="disabled"||e==="aria-disabled"&&i!==r)&&(r==null?(this.range.removeAttribute(e),Ae(this,Yr,fa).call(this)):(this.range.setAttribute(e,r),Ae(this,Qr,ga).call(this)))}connectedCallback(){var e,i,r;let{style:n}=N(this.shadowRoot,":host");n.setProperty("display",`var(--media-control-display, var(--${this.localName}-display, inline-flex))`),W(this,ke).pointer=N(this.shadowRoot,"#pointer"),W(this,ke).progress=N(this.shadowRoot,"#progress"),W(this,ke).thumb=N(this.shadowRoot,'#thumb, ::slotted([slot="thumb"])'),W(this,ke).activeSegment=N(this.shadowRoot,"#segments-clipping rect:nth-child(0)");let a=this.getAttribute(M.MEDIA_CONTROLLER);a&&(rt(this,Re,(e=this.getRootNode())==null?void 0:e.getElementById(a)),(r=(i=W(this,Re))==null?void 0:i.associateElement)==null||r.call(i,this)),this.updateBar(),this.shadowRoot.addEventListener("focusin",W(this,Kr)),this.shadowRoot.addEventListener("focusout",W(this,Gr)),Ae(this,Yr,fa).call(this),He(this.container,W(this,qr))}disconnectedCallback(){var e,i;Ae(this,Qr,ga).call(this),(i=(e=W(this,Re))==null?void 0:e.unassociateElement)==null||i.call(e,this),rt(this,Re,null),this.shadowRoot.removeEventListener("focusin",W(this,Kr)),this.shadowRoot.removeEventListener("focusout",W(this,Gr)),Fe(this.container,W(this,qr))}updatePointerBar(e){var i;(i=W(this,ke).pointer)==null||i.style.setProperty("width",`${this.getPointerRatio(e)*100}%`)}updateBar(){var e,i;let r=this.range.valueAsNumber*100;(e=W(this,ke).progress)==null||e.style.setProperty("width",`${r}%`),(i=W(this,ke).thumb)==null||i.style.setProperty("left",`${r}%`)}updateSegments(e){let i=this.shadowRoot.querySelector("#segments-clipping");if(i.textContent="",this.container.classList.toggle("segments",!!e?.length),!e?.length)return;let r=[...new Set([+this.range.min,...e.flatMap(a=>[a.start,a.end]),+this.range.max])];rt(this,zr,[...r]);let n=r.pop();for(let[a,s]of r.entries()){let[d,u]=[a===0,a===r.length-1],g=d?"calc(var(--segments-gap) / -1)":`${s*100}%`,T=`calc(${((u?n:r[a+1])-s)*100}%${d||u?"":" - var(--segments-gap)"})`,E=P.createElementNS("http://www.w3.org/2000/svg","rect"),h=vi(this.shadowRoot,`#segments-clipping rect:nth-child(${a+1})`);h.style.setProperty("x",g),h.style.setProperty("width",T),i.append(E)}}getPointerRatio(e){return Ws(e.clientX,e.clientY,W(this,Br).getBoundingClientRect(),W(this,Vr).getBoundingClientRect())}get dragging(){return this.hasAttribute("dragging")}handleEvent(e){switch(e.type){case"pointermove":Ae(this,Aa,el).call(this,e);break;case"input":this.updateBar();break;case"pointerenter":Ae(this,_a,Zo).call(this,e);break;case"pointerdown":Ae(this,Xr,Sa).call(this,e);break;case"pointerup":Ae(this,ba,Jo).call(this);break;case"pointerleave":Ae(this,Ta,jo).call(this);break}}get keysUsed(){return["ArrowUp","ArrowRight","ArrowDown","ArrowLeft"]}};Re=new WeakMap;Zr=new WeakMap;Br=new WeakMap;Vr=new WeakMap;ke=new WeakMap;zr=new WeakMap;Kr=new WeakMap;Gr=new WeakMap;qr=new WeakMap;ya=new WeakSet;Xo=function(t){let e=W(this,ke).activeSegment;if(!e)return;let i=this.getPointerRatio(t),n=`#segments-clipping rect:nth-child(${W(this,zr).findIndex((a,s,d)=>{let u=d[s+1];return u!=null&&i>=a&&i<=u})+1})`;(e.selectorText!=n||!e.style.transform)&&(e.selectorText=n,e.style.setProperty("transform","var(--media-range-segment-hover-transform, scaleY(2))"))};Yr=new WeakSet;fa=function(){this.hasAttribute("disabled")||!this.isConnected||(this.addEventListener("input",this),this.addEventListener("pointerdown",this),this.addEventListener("pointerenter",this))};Qr=new WeakSet;ga=function(){var t,e;this.removeEventListener("input",this),this.removeEventListener("pointerdown",this),this.removeEventListener("pointerenter",this),this.removeEventListener("pointerleave",this),(t=l.window)==null||t.removeEventListener("pointerup",this),(e=l.window)==null||e.removeEventListener("pointermove",this)};Xr=new WeakSet;Sa=function(t){var e;rt(this,Zr,t.composedPath().includes(this.range)),(e=l.window)==null||e.addEventListener("pointerup",this,{once:!0})};_a=new WeakSet;Zo=function(t){var e;t.pointerType!=="mouse"&&Ae(this,Xr,Sa).call(this,t),this.addEventListener("pointerleave",this,{once:!0}),(e=l.window)==null||e.addEventListener("pointermove",this)};ba=new WeakSet;Jo=function(){var t;(t=l.window)==null||t.removeEventListener("pointerup",this),this.toggleAttribute("dragging",!1),this.range.disabled=this.hasAttribute("disabled")};Ta=new WeakSet;jo=function(){var t,e;this.removeEventListener("pointerleave",this),(t=l.window)==null||t.removeEventListener("pointermove",this),this.toggleAttribute("dragging",!1),this.range.disabled=this.hasAttribute("disabled"),(e=W(this,ke).activeSegment)==null||e.style.removeProperty("transform")};Aa=new WeakSet;el=function(t){t.pointerType==="pen"&&t.buttons===0||(this.toggleAttribute("dragging",t.buttons===1||t.pointerType!=="mouse"),this.updatePointerBar(t),Ae(this,ya,Xo).call(this,t),this.dragging&&(t.pointerType!=="mouse"||!W(this,Zr))&&(this.range.disabled=!0,this.range.valueAsNumber=this.getPointerRatio(t),this.range.dispatchEvent(new Event("input",{bubbles:!0,composed:!0}))))};De.shadowRootOptions={mode:"open"};De.getTemplateHTML=su;De.getContainerTemplateHTML=ou;l.customElements.get("media-chrome-range")||l.customElements.define("media-chrome-range",De);var tl=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Jr=(t,e,i)=>(tl(t,e,"read from private field"),i?i.call(t):e.get(t)),lu=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},jr=(t,e,i,r)=>(tl(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),xe;function du(t){return`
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
  `}var Xt=class extends l.HTMLElement{constructor(){if(super(),lu(this,xe,void 0),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=$(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(e)}}static get observedAttributes(){return[M.MEDIA_CONTROLLER,o.MEDIA_PREVIEW_IMAGE,o.MEDIA_PREVIEW_COORDS]}connectedCallback(){var e,i,r;let n=this.getAttribute(M.MEDIA_CONTROLLER);n&&(jr(this,xe,(e=this.getRootNode())==null?void 0:e.getElementById(n)),(r=(i=Jr(this,xe))==null?void 0:i.associateElement)==null||r.call(i,this))}disconnectedCallback(){var e,i;(i=(e=Jr(this,xe))==null?void 0:e.unassociateElement)==null||i.call(e,this),jr(this,xe,null)}attributeChangedCallback(e,i,r){var n,a,s,d,u;[o.MEDIA_PREVIEW_IMAGE,o.MEDIA_PREVIEW_COORDS].includes(e)&&this.update(),e===M.MEDIA_CONTROLLER&&(i&&((a=(n=Jr(this,xe))==null?void 0:n.unassociateElement)==null||a.call(n,this),jr(this,xe,null)),r&&this.isConnected&&(jr(this,xe,(s=this.getRootNode())==null?void 0:s.getElementById(r)),(u=(d=Jr(this,xe))==null?void 0:d.associateElement)==null||u.call(d,this)))}get mediaPreviewImage(){return C(this,o.MEDIA_PREVIEW_IMAGE)}set mediaPreviewImage(e){D(this,o.MEDIA_PREVIEW_IMAGE,e)}get mediaPreviewCoords(){let e=this.getAttribute(o.MEDIA_PREVIEW_COORDS);if(e)return e.split(/\s+/).map(i=>+i)}set mediaPreviewCoords(e){if(!e){this.removeAttribute(o.MEDIA_PREVIEW_COORDS);return}this.setAttribute(o.MEDIA_PREVIEW_COORDS,e.join(" "))}update(){let e=this.mediaPreviewCoords,i=this.mediaPreviewImage;if(!(e&&i))return;let[r,n,a,s]=e,d=i.split("#")[0],u=getComputedStyle(this),{maxWidth:g,maxHeight:k,minWidth:T,minHeight:E}=u,h=u.getPropertyValue("--media-preview-thumbnail-object-fit").trim()||"contain",b,v;if(h==="fill"){let Pe=parseInt(g)/a,Ne=parseInt(k)/s,ci=parseInt(T)/a,dt=parseInt(E)/s;b=Pe<1?Pe:Math.max(Pe,ci),v=Ne<1?Ne:Math.max(Ne,dt)}else{let Pe=Math.min(parseInt(g)/a,parseInt(k)/s),Ne=Math.max(parseInt(T)/a,parseInt(E)/s),dt=Pe<1?Pe:Ne>1?Ne:1;b=dt,v=dt}let{style:w}=N(this.shadowRoot,":host"),y=N(this.shadowRoot,"img").style,ee=this.shadowRoot.querySelector("img"),ui=Math.min(b,v)<1?"min":"max";w.setProperty(`${ui}-width`,"initial","important"),w.setProperty(`${ui}-height`,"initial","important"),w.width=`${a*b}px`,w.height=`${s*v}px`;let Mt=()=>{y.width=`${this.imgWidth*b}px`,y.height=`${this.imgHeight*v}px`,y.display="block"};ee.src!==d&&(ee.onload=()=>{this.imgWidth=ee.naturalWidth,this.imgHeight=ee.naturalHeight,Mt(),ee.onload=null},ee.src=d,Mt()),Mt(),y.transform=`translate(-${r*b}px, -${n*v}px)`}};xe=new WeakMap;Xt.shadowRootOptions={mode:"open"};Xt.getTemplateHTML=du;l.customElements.get("media-preview-thumbnail")||l.customElements.define("media-preview-thumbnail",Xt);var Ia=Xt;var il=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},Q=(t,e,i)=>(il(t,e,"read from private field"),i?i.call(t):e.get(t)),Ce=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},ue=(t,e,i,r)=>(il(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),uu=(t,e,i,r)=>({set _(n){ue(t,e,n,i)},get _(){return Q(t,e,r)}}),Zt,en,Jt,Pi,tn,rn,nn,jt,St,an,sn=class{constructor(e,i,r){Ce(this,Zt,void 0),Ce(this,en,void 0),Ce(this,Jt,void 0),Ce(this,Pi,void 0),Ce(this,tn,void 0),Ce(this,rn,void 0),Ce(this,nn,void 0),Ce(this,jt,void 0),Ce(this,St,0),Ce(this,an,(n=performance.now())=>{ue(this,St,requestAnimationFrame(Q(this,an))),ue(this,Pi,performance.now()-Q(this,Jt));let a=1e3/this.fps;if(Q(this,Pi)>a){ue(this,Jt,n-Q(this,Pi)%a);let s=1e3/((n-Q(this,en))/++uu(this,tn)._),d=(n-Q(this,rn))/1e3/this.duration,u=Q(this,nn)+d*this.playbackRate;u-Q(this,Zt).valueAsNumber>0?ue(this,jt,this.playbackRate/this.duration/s):(ue(this,jt,.995*Q(this,jt)),u=Q(this,Zt).valueAsNumber+Q(this,jt)),this.callback(u)}}),ue(this,Zt,e),this.callback=i,this.fps=r}start(){Q(this,St)===0&&(ue(this,Jt,performance.now()),ue(this,en,Q(this,Jt)),ue(this,tn,0),Q(this,an).call(this))}stop(){Q(this,St)!==0&&(cancelAnimationFrame(Q(this,St)),ue(this,St,0))}update({start:e,duration:i,playbackRate:r}){let n=e-Q(this,Zt).valueAsNumber,a=Math.abs(i-this.duration);(n>0||n<-.5/i||a>=.5)&&this.callback(e),ue(this,nn,e),ue(this,rn,performance.now()),this.duration=i,this.playbackRate=r}};Zt=new WeakMap;en=new WeakMap;Jt=new WeakMap;Pi=new WeakMap;tn=new WeakMap;rn=new WeakMap;nn=new WeakMap;jt=new WeakMap;St=new WeakMap;an=new WeakMap;var Da=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},H=(t,e,i)=>(Da(t,e,"read from private field"),i?i.call(t):e.get(t)),G=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},he=(t,e,i,r)=>(Da(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),me=(t,e,i)=>(Da(t,e,"access private method"),i),ei,nt,dn,Hi,un,ln,Fi,Wi,ti,ii,Ni,wa,rl,Ma,cn,xa,hn,Ca,mn,Oa,La,nl,$i,pn,Ra,al,cu=t=>{let e=t.range,i=At(+sl(t)),r=At(+t.mediaSeekableEnd),n=i&&r?A("{currentTime} of {totalTime}",{currentTime:i,totalTime:r}):A("video not loaded, unknown time.");e.setAttribute("aria-valuetext",n)};function hu(t){return`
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

      :host(:is([${o.MEDIA_PREVIEW_IMAGE}], [${o.MEDIA_PREVIEW_TIME}])[dragging]) [part~="preview-box"] {
        transition-duration: var(--media-preview-transition-duration-in, .5s);
        transition-delay: var(--media-preview-transition-delay-in, .25s);
        visibility: visible;
        opacity: 1;
      }

      @media (hover: hover) {
        :host(:is([${o.MEDIA_PREVIEW_IMAGE}], [${o.MEDIA_PREVIEW_TIME}]):hover) [part~="preview-box"] {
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

      :host([${o.MEDIA_PREVIEW_IMAGE}][dragging]) media-preview-thumbnail,
      :host([${o.MEDIA_PREVIEW_IMAGE}][dragging]) ::slotted(media-preview-thumbnail) {
        transition-delay: var(--media-preview-transition-delay-in, .25s);
        visibility: visible;
      }

      @media (hover: hover) {
        :host([${o.MEDIA_PREVIEW_IMAGE}]:hover) media-preview-thumbnail,
        :host([${o.MEDIA_PREVIEW_IMAGE}]:hover) ::slotted(media-preview-thumbnail) {
          transition-delay: var(--media-preview-transition-delay-in, .25s);
          visibility: visible;
        }

        :host([${o.MEDIA_PREVIEW_TIME}]:hover) {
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

      :host([${o.MEDIA_PREVIEW_IMAGE}]) media-preview-chapter-display,
      :host([${o.MEDIA_PREVIEW_IMAGE}]) ::slotted(media-preview-chapter-display) {
        transition-delay: var(--media-preview-transition-delay-in, .25s);
        border-radius: var(--media-preview-chapter-border-radius, 0);
        padding: var(--media-preview-chapter-padding, 3.5px 9px 0);
        margin: var(--media-preview-chapter-margin, 0);
        min-width: 100%;
      }

      media-preview-chapter-display[${o.MEDIA_PREVIEW_CHAPTER}],
      ::slotted(media-preview-chapter-display[${o.MEDIA_PREVIEW_CHAPTER}]) {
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

      :host([${o.MEDIA_PREVIEW_IMAGE}]) media-preview-time-display,
      :host([${o.MEDIA_PREVIEW_IMAGE}]) ::slotted(media-preview-time-display) {
        transition-delay: var(--media-preview-transition-delay-in, .25s);
        border-radius: var(--media-preview-time-border-radius,
          0 0 var(--media-preview-border-radius) var(--media-preview-border-radius));
        min-width: 100%;
      }

      :host([${o.MEDIA_PREVIEW_TIME}]:hover) {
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
          <template shadowrootmode="${Ia.shadowRootOptions.mode}">
            ${Ia.getTemplateHTML({})}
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
  `}var on=(t,e=t.mediaCurrentTime)=>{let i=Number.isFinite(t.mediaSeekableStart)?t.mediaSeekableStart:0,r=Number.isFinite(t.mediaDuration)?t.mediaDuration:t.mediaSeekableEnd;if(Number.isNaN(r))return 0;let n=(e-i)/(r-i);return Math.max(0,Math.min(n,1))},sl=(t,e=t.range.valueAsNumber)=>{let i=Number.isFinite(t.mediaSeekableStart)?t.mediaSeekableStart:0,r=Number.isFinite(t.mediaDuration)?t.mediaDuration:t.mediaSeekableEnd;return Number.isNaN(r)?0:e*(r-i)+i},Bi=class extends De{constructor(){super(),G(this,wa),G(this,cn),G(this,hn),G(this,mn),G(this,La),G(this,$i),G(this,Ra),G(this,ei,null),G(this,nt,void 0),G(this,dn,void 0),G(this,Hi,void 0),G(this,un,void 0),G(this,ln,void 0),G(this,Fi,void 0),G(this,Wi,void 0),G(this,ti,void 0),G(this,ii,void 0),G(this,Ni,()=>{me(this,wa,rl).call(this)?H(this,nt).start():H(this,nt).stop()}),G(this,Ma,r=>{this.dragging||(Bt(r)&&(this.range.valueAsNumber=r),H(this,ii)||this.updateBar())}),this.shadowRoot.querySelector("#track").insertAdjacentHTML("afterbegin",'<div id="buffered" part="buffered"></div>'),he(this,dn,this.shadowRoot.querySelectorAll('[part~="box"]')),he(this,un,this.shadowRoot.querySelector('[part~="preview-box"]')),he(this,ln,this.shadowRoot.querySelector('[part~="current-box"]'));let i=getComputedStyle(this);he(this,Fi,parseInt(i.getPropertyValue("--media-box-padding-left"))),he(this,Wi,parseInt(i.getPropertyValue("--media-box-padding-right"))),he(this,nt,new sn(this.range,H(this,Ma),60))}static get observedAttributes(){return[...super.observedAttributes,o.MEDIA_PAUSED,o.MEDIA_DURATION,o.MEDIA_SEEKABLE,o.MEDIA_CURRENT_TIME,o.MEDIA_PREVIEW_IMAGE,o.MEDIA_PREVIEW_TIME,o.MEDIA_PREVIEW_CHAPTER,o.MEDIA_BUFFERED,o.MEDIA_PLAYBACK_RATE,o.MEDIA_LOADING,o.MEDIA_ENDED]}connectedCallback(){var e;super.connectedCallback(),this.range.setAttribute("aria-label",A("seek")),H(this,Ni).call(this),he(this,ei,this.getRootNode()),(e=H(this,ei))==null||e.addEventListener("transitionstart",this)}disconnectedCallback(){var e;super.disconnectedCallback(),H(this,nt).stop(),(e=H(this,ei))==null||e.removeEventListener("transitionstart",this),he(this,ei,null)}attributeChangedCallback(e,i,r){super.attributeChangedCallback(e,i,r),i!=r&&(e===o.MEDIA_CURRENT_TIME||e===o.MEDIA_PAUSED||e===o.MEDIA_ENDED||e===o.MEDIA_LOADING||e===o.MEDIA_DURATION||e===o.MEDIA_SEEKABLE?(H(this,nt).update({start:on(this),duration:this.mediaSeekableEnd-this.mediaSeekableStart,playbackRate:this.mediaPlaybackRate}),H(this,Ni).call(this),cu(this)):e===o.MEDIA_BUFFERED&&this.updateBufferedBar(),(e===o.MEDIA_DURATION||e===o.MEDIA_SEEKABLE)&&(this.mediaChaptersCues=H(this,ti),this.updateBar()))}get mediaChaptersCues(){return H(this,ti)}set mediaChaptersCues(e){var i;he(this,ti,e),this.updateSegments((i=H(this,ti))==null?void 0:i.map(r=>({start:on(this,r.startTime),end:on(this,r.endTime)})))}get mediaPaused(){return S(this,o.MEDIA_PAUSED)}set mediaPaused(e){I(this,o.MEDIA_PAUSED,e)}get mediaLoading(){return S(this,o.MEDIA_LOADING)}set mediaLoading(e){I(this,o.MEDIA_LOADING,e)}get mediaDuration(){return J(this,o.MEDIA_DURATION)}set mediaDuration(e){j(this,o.MEDIA_DURATION,e)}get mediaCurrentTime(){return J(this,o.MEDIA_CURRENT_TIME)}set mediaCurrentTime(e){j(this,o.MEDIA_CURRENT_TIME,e)}get mediaPlaybackRate(){return J(this,o.MEDIA_PLAYBACK_RATE,1)}set mediaPlaybackRate(e){j(this,o.MEDIA_PLAYBACK_RATE,e)}get mediaBuffered(){let e=this.getAttribute(o.MEDIA_BUFFERED);return e?e.split(" ").map(i=>i.split(":").map(r=>+r)):[]}set mediaBuffered(e){if(!e){this.removeAttribute(o.MEDIA_BUFFERED);return}let i=e.map(r=>r.join(":")).join(" ");this.setAttribute(o.MEDIA_BUFFERED,i)}get mediaSeekable(){let e=this.getAttribute(o.MEDIA_SEEKABLE);if(e)return e.split(":").map(i=>+i)}set mediaSeekable(e){if(e==null){this.removeAttribute(o.MEDIA_SEEKABLE);return}this.setAttribute(o.MEDIA_SEEKABLE,e.join(":"))}get mediaSeekableEnd(){var e;let[,i=this.mediaDuration]=(e=this.mediaSeekable)!=null?e:[];return i}get mediaSeekableStart(){var e;let[i=0]=(e=this.mediaSeekable)!=null?e:[];return i}get mediaPreviewImage(){return C(this,o.MEDIA_PREVIEW_IMAGE)}set mediaPreviewImage(e){D(this,o.MEDIA_PREVIEW_IMAGE,e)}get mediaPreviewTime(){return J(this,o.MEDIA_PREVIEW_TIME)}set mediaPreviewTime(e){j(this,o.MEDIA_PREVIEW_TIME,e)}get mediaEnded(){return S(this,o.MEDIA_ENDED)}set mediaEnded(e){I(this,o.MEDIA_ENDED,e)}updateBar(){super.updateBar(),this.updateBufferedBar(),this.updateCurrentBox()}updateBufferedBar(){var e;let i=this.mediaBuffered;if(!i.length)return;let r;if(this.mediaEnded)r=1;else{let a=this.mediaCurrentTime,[,s=this.mediaSeekableStart]=(e=i.find(([d,u])=>d<=a&&a<=u))!=null?e:[];r=on(this,s)}let{style:n}=N(this.shadowRoot,"#buffered");n.setProperty("width",`${r*100}%`)}updateCurrentBox(){if(!this.shadowRoot.querySelector('slot[name="current"]').assignedElements().length)return;let i=N(this.shadowRoot,"#current-rail"),r=N(this.shadowRoot,'[part~="current-box"]'),n=me(this,cn,xa).call(this,H(this,ln)),a=me(this,hn,Ca).call(this,n,this.range.valueAsNumber),s=me(this,mn,Oa).call(this,n,this.range.valueAsNumber);i.style.transform=`translateX(${a})`,i.style.setProperty("--_range-width",`${n.range.width}`),r.style.setProperty("--_box-shift",`${s}`),r.style.setProperty("--_box-width",`${n.box.width}px`),r.style.setProperty("visibility","initial")}handleEvent(e){switch(super.handleEvent(e),e.type){case"input":me(this,Ra,al).call(this);break;case"pointermove":me(this,La,nl).call(this,e);break;case"pointerup":H(this,ii)&&he(this,ii,!1);break;case"pointerdown":he(this,ii,!0);break;case"pointerleave":me(this,$i,pn).call(this,null);break;case"transitionstart":te(e.target,this)&&setTimeout(()=>H(this,Ni).call(this),0);break}}};ei=new WeakMap;nt=new WeakMap;dn=new WeakMap;Hi=new WeakMap;un=new WeakMap;ln=new WeakMap;Fi=new WeakMap;Wi=new WeakMap;ti=new WeakMap;ii=new WeakMap;Ni=new WeakMap;wa=new WeakSet;rl=function(){return this.isConnected&&!this.mediaPaused&&!this.mediaLoading&&!this.mediaEnded&&this.mediaSeekableEnd>0&&sr(this)};Ma=new WeakMap;cn=new WeakSet;xa=function(t){var e;let r=((e=this.getAttribute("bounds")?ye(this,`#${this.getAttribute("bounds")}`):this.parentElement)!=null?e:this).getBoundingClientRect(),n=this.range.getBoundingClientRect(),a=t.offsetWidth,s=-(n.left-r.left-a/2),d=r.right-n.left-a/2;return{box:{width:a,min:s,max:d},bounds:r,range:n}};hn=new WeakSet;Ca=function(t,e){let i=`${e*100}%`,{width:r,min:n,max:a}=t.box;if(!r)return i;if(Number.isNaN(n)||(i=`max(${`calc(1 / var(--_range-width) * 100 * ${n}% + var(--media-box-padding-left))`}, ${i})`),!Number.isNaN(a)){let d=`calc(1 / var(--_range-width) * 100 * ${a}% - var(--media-box-padding-right))`;i=`min(${i}, ${d})`}return i};mn=new WeakSet;Oa=function(t,e){let{width:i,min:r,max:n}=t.box,a=e*t.range.width;if(a<r+H(this,Fi)){let s=t.range.left-t.bounds.left-H(this,Fi);return`${a-i/2+s}px`}if(a>n-H(this,Wi)){let s=t.bounds.right-t.range.right-H(this,Wi);return`${a+i/2-s-t.range.width}px`}return 0};La=new WeakSet;nl=function(t){let e=[...H(this,dn)].some(k=>t.composedPath().includes(k));if(!this.dragging&&(e||!t.composedPath().includes(this))){me(this,$i,pn).call(this,null);return}let i=this.mediaSeekableEnd;if(!i)return;let r=N(this.shadowRoot,"#preview-rail"),n=N(this.shadowRoot,'[part~="preview-box"]'),a=me(this,cn,xa).call(this,H(this,un)),s=(t.clientX-a.range.left)/a.range.width;s=Math.max(0,Math.min(1,s));let d=me(this,hn,Ca).call(this,a,s),u=me(this,mn,Oa).call(this,a,s);r.style.transform=`translateX(${d})`,r.style.setProperty("--_range-width",`${a.range.width}`),n.style.setProperty("--_box-shift",`${u}`),n.style.setProperty("--_box-width",`${a.box.width}px`);let g=Math.round(H(this,Hi))-Math.round(s*i);Math.abs(g)<1&&s>.01&&s<.99||(he(this,Hi,s*i),me(this,$i,pn).call(this,H(this,Hi)))};$i=new WeakSet;pn=function(t){this.dispatchEvent(new l.CustomEvent(m.MEDIA_PREVIEW_REQUEST,{composed:!0,bubbles:!0,detail:t}))};Ra=new WeakSet;al=function(){H(this,nt).stop();let t=sl(this);this.dispatchEvent(new l.CustomEvent(m.MEDIA_SEEK_REQUEST,{composed:!0,bubbles:!0,detail:t}))};Bi.shadowRootOptions={mode:"open"};Bi.getContainerTemplateHTML=hu;l.customElements.get("media-time-range")||l.customElements.define("media-time-range",Bi);var mu=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},ol=(t,e,i)=>(mu(t,e,"read from private field"),i?i.call(t):e.get(t)),pu=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},vn,vu=1,Eu=t=>t.mediaMuted?0:t.mediaVolume,fu=t=>`${Math.round(t*100)}%`,Ua=class extends De{constructor(){super(...arguments),pu(this,vn,()=>{let e=this.range.value,i=new l.CustomEvent(m.MEDIA_VOLUME_REQUEST,{composed:!0,bubbles:!0,detail:e});this.dispatchEvent(i)})}static get observedAttributes(){return[...super.observedAttributes,o.MEDIA_VOLUME,o.MEDIA_MUTED,o.MEDIA_VOLUME_UNAVAILABLE]}connectedCallback(){super.connectedCallback(),this.range.setAttribute("aria-label",A("volume")),this.range.addEventListener("input",ol(this,vn))}disconnectedCallback(){this.range.removeEventListener("input",ol(this,vn)),super.disconnectedCallback()}attributeChangedCallback(e,i,r){super.attributeChangedCallback(e,i,r),(e===o.MEDIA_VOLUME||e===o.MEDIA_MUTED)&&(this.range.valueAsNumber=Eu(this),this.range.setAttribute("aria-valuetext",fu(this.range.valueAsNumber)),this.updateBar())}get mediaVolume(){return J(this,o.MEDIA_VOLUME,vu)}set mediaVolume(e){j(this,o.MEDIA_VOLUME,e)}get mediaMuted(){return S(this,o.MEDIA_MUTED)}set mediaMuted(e){I(this,o.MEDIA_MUTED,e)}get mediaVolumeUnavailable(){return C(this,o.MEDIA_VOLUME_UNAVAILABLE)}set mediaVolumeUnavailable(e){D(this,o.MEDIA_VOLUME_UNAVAILABLE,e)}};vn=new WeakMap;l.customElements.get("media-volume-range")||l.customElements.define("media-volume-range",Ua);function ll({anchor:t,floating:e,placement:i}){let r=gu({anchor:t,floating:e}),{x:n,y:a}=bu(r,i);return{x:n,y:a}}function gu({anchor:t,floating:e}){return{anchor:_u(t,e.offsetParent),floating:{x:0,y:0,width:e.offsetWidth,height:e.offsetHeight}}}function _u(t,e){var i;let r=t.getBoundingClientRect(),n=(i=e?.getBoundingClientRect())!=null?i:{x:0,y:0};return{x:r.x-n.x,y:r.y-n.y,width:r.width,height:r.height}}function bu({anchor:t,floating:e},i){let r=Tu(i)==="x"?"y":"x",n=r==="y"?"height":"width",a=dl(i),s=t.x+t.width/2-e.width/2,d=t.y+t.height/2-e.height/2,u=t[n]/2-e[n]/2,g;switch(a){case"top":g={x:s,y:t.y-e.height};break;case"bottom":g={x:s,y:t.y+t.height};break;case"right":g={x:t.x+t.width,y:d};break;case"left":g={x:t.x-e.width,y:d};break;default:g={x:t.x,y:t.y}}switch(i.split("-")[1]){case"start":g[r]-=u;break;case"end":g[r]+=u;break}return g}function dl(t){return t.split("-")[0]}function Tu(t){return["top","bottom"].includes(dl(t))?"y":"x"}var at=class extends Event{constructor({action:e="auto",relatedTarget:i,...r}){super("invoke",r),this.action=e,this.relatedTarget=i}},En=class extends Event{constructor({newState:e,oldState:i,...r}){super("toggle",r),this.newState=e,this.oldState=i}};var Ya=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},R=(t,e,i)=>(Ya(t,e,"read from private field"),i?i.call(t):e.get(t)),O=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},pe=(t,e,i,r)=>(Ya(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),U=(t,e,i)=>(Ya(t,e,"access private method"),i),Oe,st,Ve,fn,Vi,wt,qi,Pa,ul,bn,Qa,Tn,gn,Na,Ha,cl,Fa,hl,Wa,ml,ri,ni,ai,Yi,An,za,$a,pl,Xa,vl,Ba,El,Za,fl,Va,gl,Ka,_l,Ki,kn,Ga,bl,Gi,yn,_n,qa;function Tl({type:t,text:e,value:i,checked:r}){let n=P.createElement("media-chrome-menu-item");n.type=t??"",n.part.add("menu-item"),t&&n.part.add(t),n.value=i,n.checked=r;let a=P.createElement("span");return a.textContent=e,n.append(a),n}function Au(t){return`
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
  `}var It={STYLE:"style",HIDDEN:"hidden",DISABLED:"disabled",ANCHOR:"anchor"},ot=class extends l.HTMLElement{constructor(){if(super(),O(this,Pa),O(this,bn),O(this,gn),O(this,Ha),O(this,Fa),O(this,Wa),O(this,ai),O(this,An),O(this,$a),O(this,Xa),O(this,Ba),O(this,Za),O(this,Va),O(this,Ka),O(this,Ki),O(this,Ga),O(this,Gi),O(this,_n),O(this,Oe,null),O(this,st,null),O(this,Ve,null),O(this,fn,new Set),O(this,Vi,void 0),O(this,wt,!1),O(this,qi,null),O(this,Tn,()=>{let e=R(this,fn),i=new Set(this.items);for(let r of e)i.has(r)||this.dispatchEvent(new CustomEvent("removemenuitem",{detail:r}));for(let r of i)e.has(r)||this.dispatchEvent(new CustomEvent("addmenuitem",{detail:r}));pe(this,fn,i)}),O(this,ri,()=>{U(this,ai,Yi).call(this),U(this,An,za).call(this,!1)}),O(this,ni,()=>{U(this,ai,Yi).call(this)}),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=$(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(e)}this.container=this.shadowRoot.querySelector("#container"),this.defaultSlot=this.shadowRoot.querySelector("slot:not([name])"),pe(this,Vi,new MutationObserver(R(this,Tn)))}static get observedAttributes(){return[It.DISABLED,It.HIDDEN,It.STYLE,It.ANCHOR,M.MEDIA_CONTROLLER]}static formatMenuItemText(e,i){return e}enable(){this.addEventListener("click",this),this.addEventListener("focusout",this),this.addEventListener("keydown",this),this.addEventListener("invoke",this),this.addEventListener("toggle",this)}disable(){this.removeEventListener("click",this),this.removeEventListener("focusout",this),this.removeEventListener("keyup",this),this.removeEventListener("invoke",this),this.removeEventListener("toggle",this)}handleEvent(e){switch(e.type){case"slotchange":U(this,Pa,ul).call(this,e);break;case"invoke":U(this,Ha,cl).call(this,e);break;case"click":U(this,$a,pl).call(this,e);break;case"toggle":U(this,Ba,El).call(this,e);break;case"focusout":U(this,Va,gl).call(this,e);break;case"keydown":U(this,Ka,_l).call(this,e);break}}connectedCallback(){var e,i;R(this,Vi).observe(this.defaultSlot,{childList:!0}),pe(this,qi,vi(this.shadowRoot,":host")),U(this,gn,Na).call(this),this.hasAttribute("disabled")||this.enable(),this.role||(this.role="menu"),pe(this,Oe,ar(this)),(i=(e=R(this,Oe))==null?void 0:e.associateElement)==null||i.call(e,this),this.hidden||(He(Qi(this),R(this,ri)),He(this,R(this,ni))),U(this,bn,Qa).call(this),this.shadowRoot.addEventListener("slotchange",this)}disconnectedCallback(){var e,i;R(this,Vi).disconnect(),Fe(Qi(this),R(this,ri)),Fe(this,R(this,ni)),this.disable(),(i=(e=R(this,Oe))==null?void 0:e.unassociateElement)==null||i.call(e,this),pe(this,Oe,null),pe(this,st,null),pe(this,Ve,null),this.shadowRoot.removeEventListener("slotchange",this)}attributeChangedCallback(e,i,r){var n,a,s,d;e===It.HIDDEN&&r!==i?(R(this,wt)||pe(this,wt,!0),this.hidden?U(this,Wa,ml).call(this):U(this,Fa,hl).call(this),this.dispatchEvent(new En({oldState:this.hidden?"open":"closed",newState:this.hidden?"closed":"open",bubbles:!0}))):e===M.MEDIA_CONTROLLER?(i&&((a=(n=R(this,Oe))==null?void 0:n.unassociateElement)==null||a.call(n,this),pe(this,Oe,null)),r&&this.isConnected&&(pe(this,Oe,ar(this)),(d=(s=R(this,Oe))==null?void 0:s.associateElement)==null||d.call(s,this))):e===It.DISABLED&&r!==i?r==null?this.enable():this.disable():e===It.STYLE&&r!==i&&U(this,gn,Na).call(this)}formatMenuItemText(e,i){return this.constructor.formatMenuItemText(e,i)}get anchor(){return this.getAttribute("anchor")}set anchor(e){this.setAttribute("anchor",`${e}`)}get anchorElement(){var e;return this.anchor?(e=ct(this))==null?void 0:e.querySelector(`#${this.anchor}`):null}get items(){return this.defaultSlot.assignedElements({flatten:!0}).filter(ku)}get radioGroupItems(){return this.items.filter(e=>e.role==="menuitemradio")}get checkedItems(){return this.items.filter(e=>e.checked)}get value(){var e,i;return(i=(e=this.checkedItems[0])==null?void 0:e.value)!=null?i:""}set value(e){let i=this.items.find(r=>r.value===e);i&&U(this,_n,qa).call(this,i)}focus(){if(pe(this,st,pi()),this.items.length){U(this,Gi,yn).call(this,this.items[0]),this.items[0].focus();return}let e=this.querySelector('[autofocus], [tabindex]:not([tabindex="-1"]), [role="menu"]');e?.focus()}handleSelect(e){var i;let r=U(this,Ki,kn).call(this,e);r&&(U(this,_n,qa).call(this,r,r.type==="checkbox"),R(this,Ve)&&!this.hidden&&((i=R(this,st))==null||i.focus(),this.hidden=!0))}get keysUsed(){return["Enter","Escape","Tab"," ","ArrowDown","ArrowUp","Home","End"]}handleMove(e){var i,r;let{key:n}=e,a=this.items,s=(r=(i=U(this,Ki,kn).call(this,e))!=null?i:U(this,Ga,bl).call(this))!=null?r:a[0],d=a.indexOf(s),u=Math.max(0,d);n==="ArrowDown"?u++:n==="ArrowUp"?u--:e.key==="Home"?u=0:e.key==="End"&&(u=a.length-1),u<0&&(u=a.length-1),u>a.length-1&&(u=0),U(this,Gi,yn).call(this,a[u]),a[u].focus()}};Oe=new WeakMap;st=new WeakMap;Ve=new WeakMap;fn=new WeakMap;Vi=new WeakMap;wt=new WeakMap;qi=new WeakMap;Pa=new WeakSet;ul=function(t){let e=t.target;for(let i of e.assignedNodes({flatten:!0}))i.nodeType===3&&i.textContent.trim()===""&&i.remove();["header","title"].includes(e.name)&&U(this,bn,Qa).call(this),e.name||R(this,Tn).call(this)};bn=new WeakSet;Qa=function(){let t=this.shadowRoot.querySelector('slot[name="header"]'),e=this.shadowRoot.querySelector('slot[name="title"]');t.hidden=e.assignedNodes().length===0&&t.assignedNodes().length===0};Tn=new WeakMap;gn=new WeakSet;Na=function(){var t;let e=this.shadowRoot.querySelector("#layout-row"),i=(t=getComputedStyle(this).getPropertyValue("--media-menu-layout"))==null?void 0:t.trim();e.setAttribute("media",i==="row"?"":"width:0")};Ha=new WeakSet;cl=function(t){pe(this,Ve,t.relatedTarget),te(this,t.relatedTarget)||(this.hidden=!this.hidden)};Fa=new WeakSet;hl=function(){var t;(t=R(this,Ve))==null||t.setAttribute("aria-expanded","true"),this.addEventListener("transitionend",()=>this.focus(),{once:!0}),He(Qi(this),R(this,ri)),He(this,R(this,ni))};Wa=new WeakSet;ml=function(){var t;(t=R(this,Ve))==null||t.setAttribute("aria-expanded","false"),Fe(Qi(this),R(this,ri)),Fe(this,R(this,ni))};ri=new WeakMap;ni=new WeakMap;ai=new WeakSet;Yi=function(t){if(this.hasAttribute("mediacontroller")&&!this.anchor||this.hidden||!this.anchorElement)return;let{x:e,y:i}=ll({anchor:this.anchorElement,floating:this,placement:"top-start"});t??(t=this.offsetWidth);let n=Qi(this).getBoundingClientRect(),a=n.width-e-t,s=n.height-i-this.offsetHeight,{style:d}=R(this,qi);d.setProperty("position","absolute"),d.setProperty("right",`${Math.max(0,a)}px`),d.setProperty("--_menu-bottom",`${s}px`);let u=getComputedStyle(this),k=d.getPropertyValue("--_menu-bottom")===u.bottom?s:parseFloat(u.bottom),T=n.height-k-parseFloat(u.marginBottom);this.style.setProperty("--_menu-max-height",`${T}px`)};An=new WeakSet;za=function(t){let e=this.querySelector('[role="menuitem"][aria-haspopup][aria-expanded="true"]'),i=e?.querySelector('[role="menu"]'),{style:r}=R(this,qi);if(t||r.setProperty("--media-menu-transition-in","none"),i){let n=i.offsetHeight,a=Math.max(i.offsetWidth,e.offsetWidth);this.style.setProperty("min-width",`${a}px`),this.style.setProperty("min-height",`${n}px`),U(this,ai,Yi).call(this,a)}else this.style.removeProperty("min-width"),this.style.removeProperty("min-height"),U(this,ai,Yi).call(this);r.removeProperty("--media-menu-transition-in")};$a=new WeakSet;pl=function(t){var e;if(t.stopPropagation(),t.composedPath().includes(R(this,Xa,vl))){(e=R(this,st))==null||e.focus(),this.hidden=!0;return}let i=U(this,Ki,kn).call(this,t);!i||i.hasAttribute("disabled")||(U(this,Gi,yn).call(this,i),this.handleSelect(t))};Xa=new WeakSet;vl=function(){var t;return(t=this.shadowRoot.querySelector('slot[name="header"]').assignedElements({flatten:!0}))==null?void 0:t.find(i=>i.matches('button[part~="back"]'))};Ba=new WeakSet;El=function(t){if(t.target===this)return;U(this,Za,fl).call(this);let e=Array.from(this.querySelectorAll('[role="menuitem"][aria-haspopup]'));for(let i of e)i.invokeTargetElement!=t.target&&t.newState=="open"&&i.getAttribute("aria-expanded")=="true"&&!i.invokeTargetElement.hidden&&i.invokeTargetElement.dispatchEvent(new at({relatedTarget:i}));for(let i of e)i.setAttribute("aria-expanded",`${!i.submenuElement.hidden}`);U(this,An,za).call(this,!0)};Za=new WeakSet;fl=function(){let e=this.querySelector('[role="menuitem"] > [role="menu"]:not([hidden])');this.container.classList.toggle("has-expanded",!!e)};Va=new WeakSet;gl=function(t){var e;te(this,t.relatedTarget)||(R(this,wt)&&((e=R(this,st))==null||e.focus()),R(this,Ve)&&R(this,Ve)!==t.relatedTarget&&!this.hidden&&(this.hidden=!0))};Ka=new WeakSet;_l=function(t){var e,i,r,n,a;let{key:s,ctrlKey:d,altKey:u,metaKey:g}=t;if(!(d||u||g)&&this.keysUsed.includes(s))if(t.preventDefault(),t.stopPropagation(),s==="Tab"){if(R(this,wt)){this.hidden=!0;return}t.shiftKey?(i=(e=this.previousElementSibling)==null?void 0:e.focus)==null||i.call(e):(n=(r=this.nextElementSibling)==null?void 0:r.focus)==null||n.call(r),this.blur()}else s==="Escape"?((a=R(this,st))==null||a.focus(),R(this,wt)&&(this.hidden=!0)):s==="Enter"||s===" "?this.handleSelect(t):this.handleMove(t)};Ki=new WeakSet;kn=function(t){return t.composedPath().find(e=>["menuitemradio","menuitemcheckbox"].includes(e.role))};Ga=new WeakSet;bl=function(){return this.items.find(t=>t.tabIndex===0)};Gi=new WeakSet;yn=function(t){for(let e of this.items)e.tabIndex=e===t?0:-1};_n=new WeakSet;qa=function(t,e){let i=[...this.checkedItems];t.type==="radio"&&this.radioGroupItems.forEach(r=>r.checked=!1),e?t.checked=!t.checked:t.checked=!0,this.checkedItems.some((r,n)=>r!=i[n])&&this.dispatchEvent(new Event("change",{bubbles:!0,composed:!0}))};ot.shadowRootOptions={mode:"open"};ot.getTemplateHTML=Au;function ku(t){return["menuitem","menuitemradio","menuitemcheckbox"].includes(t?.role)}function Qi(t){var e;return(e=t.getAttribute("bounds")?ye(t,`#${t.getAttribute("bounds")}`):Ye(t)||t.parentElement)!=null?e:t}l.customElements.get("media-chrome-menu")||l.customElements.define("media-chrome-menu",ot);function yu(t){return`
    ${ot.getTemplateHTML(t)}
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
  `}var Sn=class extends ot{get anchorElement(){return this.anchor!=="auto"?super.anchorElement:Ye(this).querySelector("media-settings-menu-button")}};Sn.getTemplateHTML=yu;l.customElements.get("media-settings-menu")||l.customElements.define("media-settings-menu",Sn);var zi=class extends X{connectedCallback(){super.connectedCallback(),this.invokeTargetElement&&this.setAttribute("aria-haspopup","menu")}get invokeTarget(){return this.getAttribute("invoketarget")}set invokeTarget(e){this.setAttribute("invoketarget",`${e}`)}get invokeTargetElement(){var e;return this.invokeTarget?(e=ct(this))==null?void 0:e.querySelector(`#${this.invokeTarget}`):null}handleClick(){var e;(e=this.invokeTargetElement)==null||e.dispatchEvent(new at({relatedTarget:this}))}};l.customElements.get("media-chrome-menu-button")||l.customElements.define("media-chrome-menu-button",zi);function Su(){return`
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
  `}function Iu(){return A("Settings")}var Xi=class extends zi{static get observedAttributes(){return[...super.observedAttributes,"target"]}connectedCallback(){super.connectedCallback(),this.setAttribute("aria-label",A("settings"))}get invokeTargetElement(){return this.invokeTarget!=null?super.invokeTargetElement:Ye(this).querySelector("media-settings-menu")}};Xi.getSlotTemplateHTML=Su;Xi.getTooltipContentHTML=Iu;l.customElements.get("media-settings-menu-button")||l.customElements.define("media-settings-menu-button",Xi);var rs=(t,e,i)=>{if(!e.has(t))throw TypeError("Cannot "+i)},re=(t,e,i)=>(rs(t,e,"read from private field"),i?i.call(t):e.get(t)),Ke=(t,e,i)=>{if(e.has(t))throw TypeError("Cannot add the same private member more than once");e instanceof WeakSet?e.add(t):e.set(t,i)},Ja=(t,e,i,r)=>(rs(t,e,"write to private field"),r?r.call(t,i):e.set(t,i),i),oi=(t,e,i)=>(rs(t,e,"access private method"),i),In,Ji,ja,Al,Mn,ns,as,kl,Ue,si,es,wn,ts;function wu(t){return`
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
  `}function Mu(t){return""}var ve={TYPE:"type",VALUE:"value",CHECKED:"checked",DISABLED:"disabled"},Ge=class extends l.HTMLElement{constructor(){if(super(),Ke(this,ja),Ke(this,Mn),Ke(this,as),Ke(this,wn),Ke(this,In,!1),Ke(this,Ji,void 0),Ke(this,Ue,()=>{var e,i;this.submenuElement.items&&this.setAttribute("submenusize",`${this.submenuElement.items.length}`);let r=this.shadowRoot.querySelector('slot[name="description"]'),n=(e=this.submenuElement.checkedItems)==null?void 0:e[0],a=(i=n?.dataset.description)!=null?i:n?.text,s=P.createElement("span");s.textContent=a??"",r.replaceChildren(s)}),Ke(this,si,e=>{let{key:i}=e;if(!this.keysUsed.includes(i)){this.removeEventListener("keyup",re(this,si));return}this.handleClick(e)}),Ke(this,es,e=>{let{metaKey:i,altKey:r,key:n}=e;if(i||r||!this.keysUsed.includes(n)){this.removeEventListener("keyup",re(this,si));return}this.addEventListener("keyup",re(this,si),{once:!0})}),!this.shadowRoot){this.attachShadow(this.constructor.shadowRootOptions);let e=$(this.attributes);this.shadowRoot.innerHTML=this.constructor.getTemplateHTML(e)}}static get observedAttributes(){return[ve.TYPE,ve.DISABLED,ve.CHECKED,ve.VALUE]}enable(){this.hasAttribute("tabindex")||this.setAttribute("tabindex","-1"),Zi(this)&&!this.hasAttribute("aria-checked")&&this.setAttribute("aria-checked","false"),this.addEventListener("click",this),this.addEventListener("keydown",this)}disable(){this.removeAttribute("tabindex"),this.removeEventListener("click",this),this.removeEventListener("keydown",this),this.removeEventListener("keyup",this)}handleEvent(e){switch(e.type){case"slotchange":oi(this,ja,Al).call(this,e);break;case"click":this.handleClick(e);break;case"keydown":re(this,es).call(this,e);break;case"keyup":re(this,si).call(this,e);break}}attributeChangedCallback(e,i,r){e===ve.CHECKED&&Zi(this)&&!re(this,In)?this.setAttribute("aria-checked",r!=null?"true":"false"):e===ve.TYPE&&r!==i?this.role="menuitem"+r:e===ve.DISABLED&&r!==i&&(r==null?this.enable():this.disable())}connectedCallback(){this.hasAttribute(ve.DISABLED)||this.enable(),this.role="menuitem"+this.type,Ja(this,Ji,is(this,this.parentNode)),oi(this,wn,ts).call(this),this.submenuElement&&oi(this,Mn,ns).call(this),this.shadowRoot.addEventListener("slotchange",this)}disconnectedCallback(){this.disable(),oi(this,wn,ts).call(this),Ja(this,Ji,null),this.shadowRoot.removeEventListener("slotchange",this)}get invokeTarget(){return this.getAttribute("invoketarget")}set invokeTarget(e){this.setAttribute("invoketarget",`${e}`)}get invokeTargetElement(){var e;return this.invokeTarget?(e=ct(this))==null?void 0:e.querySelector(`#${this.invokeTarget}`):this.submenuElement}get submenuElement(){return this.shadowRoot.querySelector('slot[name="submenu"]').assignedElements({flatten:!0})[0]}get type(){var e;return(e=this.getAttribute(ve.TYPE))!=null?e:""}set type(e){this.setAttribute(ve.TYPE,`${e}`)}get value(){var e;return(e=this.getAttribute(ve.VALUE))!=null?e:this.text}set value(e){this.setAttribute(ve.VALUE,e)}get text(){var e;return((e=this.textContent)!=null?e:"").trim()}get checked(){if(Zi(this))return this.getAttribute("aria-checked")==="true"}set checked(e){Zi(this)&&(Ja(this,In,!0),this.setAttribute("aria-checked",e?"true":"false"),e?this.part.add("checked"):this.part.remove("checked"))}handleClick(e){Zi(this)||this.invokeTargetElement&&te(this,e.target)&&this.invokeTargetElement.dispatchEvent(new at({relatedTarget:this}))}get keysUsed(){return["Enter"," "]}};In=new WeakMap;Ji=new WeakMap;ja=new WeakSet;Al=function(t){let e=t.target;if(!e?.name)for(let r of e.assignedNodes({flatten:!0}))r instanceof Text&&r.textContent.trim()===""&&r.remove();e.name==="submenu"&&(this.submenuElement?oi(this,Mn,ns).call(this):oi(this,as,kl).call(this))};Mn=new WeakSet;ns=async function(){this.setAttribute("aria-haspopup","menu"),this.setAttribute("aria-expanded",`${!this.submenuElement.hidden}`),this.submenuElement.addEventListener("change",re(this,Ue)),this.submenuElement.addEventListener("addmenuitem",re(this,Ue)),this.submenuElement.addEventListener("removemenuitem",re(this,Ue)),re(this,Ue).call(this)};as=new WeakSet;kl=function(){this.removeAttribute("aria-haspopup"),this.removeAttribute("aria-expanded"),this.submenuElement.removeEventListener("change",re(this,Ue)),this.submenuElement.removeEventListener("addmenuitem",re(this,Ue)),this.submenuElement.removeEventListener("removemenuitem",re(this,Ue)),re(this,Ue).call(this)};Ue=new WeakMap;si=new WeakMap;es=new WeakMap;wn=new WeakSet;ts=function(){var t;let e=(t=re(this,Ji))==null?void 0:t.radioGroupItems;if(!e)return;let i=e.filter(r=>r.getAttribute("aria-checked")==="true").pop();i||(i=e[0]);for(let r of e)r.setAttribute("aria-checked","false");i?.setAttribute("aria-checked","true")};Ge.shadowRootOptions={mode:"open"};Ge.getTemplateHTML=wu;Ge.getSuffixSlotInnerHTML=Mu;function Zi(t){return t.type==="radio"||t.type==="checkbox"}function is(t,e){if(!t)return null;let{host:i}=t.getRootNode();return!e&&i?is(t,i):e?.items?e:is(e,e?.parentNode)}l.customElements.get("media-chrome-menu-item")||l.customElements.define("media-chrome-menu-item",Ge);function Lu(t){return`
    ${Ge.getTemplateHTML.call(this,t)}
    <style>
      slot:not([name="submenu"]) {
        opacity: var(--media-settings-menu-item-opacity, var(--media-menu-item-opacity));
      }

      :host([aria-expanded="true"]:hover) {
        background: transparent;
      }
    </style>
  `}function Ru(t){return`
    <svg aria-hidden="true" viewBox="0 0 20 24">
      <path d="m8.12 17.585-.742-.669 4.2-4.665-4.2-4.666.743-.669 4.803 5.335-4.803 5.334Z"/>
    </svg>
  `}var li=class extends Ge{};li.shadowRootOptions={mode:"open"};li.getTemplateHTML=Lu;li.getSuffixSlotInnerHTML=Ru;l.customElements.get("media-settings-menu-item")||l.customElements.define("media-settings-menu-item",li);var ji,yl="";function Du(t,e){let{duration:i}=t,r=Number.isFinite(i)?e.filter(({start_s:a})=>a<i):[],n=JSON.stringify([r,i]);if(!(n===yl||!ji&&r.length===0)){yl=n,ji??=t.addTextTrack("chapters");for(let a of Array.from(ji.cues??[]))ji.removeCue(a);for(let[a,{start_s:s,title:d}]of r.entries())ji.addCue(new VTTCue(s,r[a+1]?.start_s??i,d.replaceAll("&","&amp;").replaceAll("<","&lt;")));setTimeout(()=>t.textTracks.dispatchEvent(new Event("change")))}}var lt=t=>document.getElementById(t);function Sl(t,e){t.textContent!==e&&(t.textContent=e)}var Il=new Map;function wl(t,{choices:e,value:i,pick:r}){let n=JSON.stringify(e);if(Il.get(t)!==n){Il.set(t,n);for(let a of t.querySelectorAll("media-chrome-menu-item"))a.remove();for(let a of e){let s=Tl({type:"radio",text:a.label,value:a.value,checked:!1});s.toggleAttribute("disabled",!!a.disabled),t.append(s)}}for(let a of t.items)a.checked!==(a.value===i)&&(a.checked=a.value===i);t.onchange=()=>r(t.value)}function xu(t){for(let[e,i]of Object.entries(t??{})){let r=lt(`${e}-row`),n=i.choices.length<2?"unused":"";r.slot!==n&&(r.slot=n),Sl(r.querySelector("[slot=description]"),i.summary??i.choices.find(({value:a})=>a===i.value)?.label??""),wl(lt(`${e}-menu`),i)}lt("captions").toggleAttribute("hidden",!t||t.subtitles.choices.length<2),t&&(lt("captions").classList.toggle("on",t.subtitles.value!=="-1"),wl(lt("captions-menu"),t.subtitles))}function Cu(t){let e=lt("controller"),i=e.querySelectorAll("media-time-range, media-time-display");for(let n of i)n.checkVisibility=()=>!1;let r=()=>{let n=e.hasAttribute("userinactive")&&!t.paused&&!t.seeking&&!e.matches(".audio *, :has(:focus-visible:not(video))");for(let a of i)n?e.unregisterMediaStateReceiver(a):e.registerMediaStateReceiver(a)};for(let n of["userinactivechange","focusin"])e.addEventListener(n,r);for(let n of["timeupdate","pause","seeking","emptied"])t.addEventListener(n,r)}export{Du as markChapters,Cu as restWhileHidden,xu as showMenus};
